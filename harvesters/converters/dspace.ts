import { dimFields, xoaiFields, xoaiValue } from '../../src/formats/dspace/fields.js';
import { dspaceToMarc } from '../../src/formats/dspace/read.js';
import { tidyRecord } from '../../src/formats/marc/common-fields.js';
import { isWebUrl } from '../../src/formats/marc/identifier-fields.js';
import {
  dataField,
  dataFields,
  isDataField,
  subfield,
  type DataField,
  type MarcRecord,
} from '../../src/model/marc.js';
import type { Conversion, Converter } from './converter.js';
import {
  bitstreamAccess,
  describedAccess,
  isOpen,
  itemAccess,
  type Access,
} from './dspace/access.js';
import { linkTo, originalBitstreams } from './dspace/bitstreams.js';
import { refuseEmpty, wrongFormat } from './payload.js';
import { linkedFullTexts, remoteFiles } from './remote-files.js';

// Both rank below the METS, MARC and MODS that DSpace also offers, though they say more: a source
// that names no prefix would otherwise change its format, and all its records with it.

const ACCESS_LEVEL = 'info:eu-repo/semantics/';

export const dim: Converter = {
  prefixes: ['dim'],
  namespaces: ['http://www.dspace.org/xmlns/dspace/dim'],
  richness: 24,
  convert(payload, { datestamp }) {
    if (payload.name !== 'dim') throw wrongFormat(payload, "DSpace's <dim>");
    const fields = dimFields(payload);
    const marc = refuseEmpty(dspaceToMarc(fields), payload);
    return withLinkedFiles(marc, describedAccess(fields, datestamp.slice(0, 10)));
  },
};

export const xoai: Converter = {
  prefixes: ['xoai'],
  namespaces: ['http://www.lyncode.com/xoai'],
  richness: 26,
  convert(payload, { datestamp, warn }) {
    if (payload.name !== 'metadata') throw wrongFormat(payload, "DSpace's xoai <metadata>");
    const day = datestamp.slice(0, 10);
    const fields = xoaiFields(payload);
    const marc = refuseEmpty(dspaceToMarc(fields), payload);
    const ofItem = itemAccess(payload, day) ?? describedAccess(fields, day);
    const bitstreams = originalBitstreams(payload).map((bitstream) => ({
      name: xoaiValue(bitstream, 'name'),
      link: linkTo(bitstream),
      access: bitstreamAccess(bitstream, day) ?? ofItem,
    }));
    const open = bitstreams.filter(({ access }) => isOpen(access));
    if (open.length === 0) return withLinkedFiles(marc, bitstreams[0]?.access ?? ofItem);
    for (const { name = 'a file', link } of open)
      if (!isWebUrl(link.url)) warn(`${name} was left out: it has no http(s) URL`, payload.line);
    const withheld = bitstreams
      .filter(({ access }) => !isOpen(access))
      .map(({ name = 'File', access: { until } }) =>
        dataField('506', ['3', name], ['f', until ? 'Embargoed' : 'Restricted'], ['g', until]),
      );
    return {
      marc: tidyRecord([...marc.fields.filter(isDataField), ...withheld], marc.leader),
      files: remoteFiles(open.map(({ link }) => link)),
    };
  },
};

/** An open item gets the full texts that its identifiers name; any other gets its access level. */
function withLinkedFiles(marc: MarcRecord, access: Access): Conversion {
  if (isOpen(access)) {
    const ownLinks = dataFields(marc, '856').filter(({ ind2 }) => ind2 !== '2');
    return { marc, files: linkedFullTexts({ fields: ownLinks }) };
  }
  const isLevel = (field: DataField): boolean =>
    field.tag === '506' && subfield(field, 'a')?.startsWith(ACCESS_LEVEL) === true;
  const others = marc.fields.filter(isDataField).filter((field) => !isLevel(field));
  const isClosed = dataFields(marc, '506').some(
    (field) => subfield(field, 'a') === `${ACCESS_LEVEL}closedAccess`,
  );
  const level = isClosed && !access.until ? 'closedAccess' : access.level;
  const stated = dataField('506', ['a', ACCESS_LEVEL + level], ['g', access.until]);
  return { marc: tidyRecord([...others, stated], marc.leader), files: [] };
}
