import { dcToMarc, readOaiDc } from '../../src/formats/dc/read.js';
import { children, type XmlElement } from '../../src/lib/xml/tree.js';
import type { MarcRecord } from '../../src/model/marc.js';
import type { Conversion, Converter } from './converter.js';
import { refuseEmpty, wrongFormat } from './payload.js';
import { linkedFullTexts } from './remote-files.js';

export const dc: Converter = {
  prefixes: ['oai_dc', 'dc'],
  // Invenio lists oai_dc under the namespace of the elements.
  namespaces: ['http://www.openarchives.org/OAI/2.0/oai_dc/', 'http://purl.org/dc/elements/1.1/'],
  richness: 10,
  convert: (payload) => convert(payload, readOaiDc(payload)),
};

export const qualifiedDc: Converter = {
  prefixes: ['qdc', 'oai_qdc', 'dcq', 'pos-ext_dc'],
  namespaces: ['http://purl.org/dc/terms/', 'http://worldcat.org/xmlschemas/qdc-1.0/'],
  richness: 20,
  convert: (payload) => convert(payload, { marc: dcToMarc(payload) }),
};

function convert(payload: XmlElement, read: Conversion & { marc: MarcRecord }): Conversion {
  const isDc =
    /dc$/i.test(payload.name) ||
    children(payload).some(({ namespace }) => namespace.startsWith('http://purl.org/dc/'));
  if (!isDc) throw wrongFormat(payload, 'Dublin Core');
  return { ...read, files: linkedFullTexts(refuseEmpty(read.marc, payload)) };
}
