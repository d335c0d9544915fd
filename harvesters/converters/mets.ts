import { foreignMarc, roleOf } from '../../src/formats/mets/read-foreign.js';
import { locatedFile, MetsDocument } from '../../src/formats/mets/read-sections.js';
import { describesGraph, graphEntry } from '../../src/formats/mets/read.js';
import { METS_NAMESPACE } from '../../src/formats/mets/write.js';
import { InputError } from '../../src/lib/errors.js';
import { inTagOrder } from '../../src/model/marc.js';
import type { Converter } from './converter.js';
import { metsRights } from './mets-rights.js';
import { wrongFormat } from './payload.js';
import { remoteFiles } from './remote-files.js';

export const mets: Converter = {
  prefixes: ['mets', 'oai_mets'],
  namespaces: [METS_NAMESPACE, `${METS_NAMESPACE}v2`],
  richness: 85,
  convert(payload, { identifier, warn, limits }) {
    if (payload.name !== 'mets') throw wrongFormat(payload, 'a <mets> document');
    const document = new MetsDocument(payload, { idPrefix: identifier, warn, limits });
    if (describesGraph(document)) {
      const { record, operations } = graphEntry(document);
      const unnamed = operations.find(
        (one) => one.op === 'object' && one.target?.by !== 'identifier',
      );
      if (unnamed) throw new InputError('a harvested object needs an identifier', unnamed.line);
      return { marc: record?.marc, graph: operations };
    }
    // Page images, thumbnails and extracted text stay with the source.
    const { ofWork, restrictionOf } = metsRights(document);
    const links = document.files
      .filter((listed) => roleOf(listed) === 'Main')
      .map(({ element }) => {
        const { location, format } = locatedFile(element) ?? {};
        const url = location?.replaceAll(' ', '%20');
        return { url, format, restriction: restrictionOf(element) };
      });
    const marc = foreignMarc(document);
    const fields = ofWork.length > 0 ? inTagOrder([...marc.fields, ...ofWork]) : marc.fields;
    return { marc: { ...marc, fields }, files: remoteFiles(links) };
  },
};
