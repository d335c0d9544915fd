import { isDeepStrictEqual } from 'node:util';
import { dimFields, xoaiFields, xoaiValue } from '../../src/formats/dspace/fields.js';
import { dspaceToMarc } from '../../src/formats/dspace/read.js';
import { tidyRecord } from '../../src/formats/marc/common-fields.js';
import { isWebUrl } from '../../src/formats/marc/identifier-fields.js';
import { LEVEL_PREFIX } from '../../src/model/access-levels.js';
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
  restrictionOf,
  type Access,
} from './dspace/access.js';
import { linkTo, originalBitstreams } from './dspace/bitstreams.js';
import { refuseEmpty, wrongFormat } from './payload.js';
import { linkedFullTexts, remoteFiles } from './remote-files.js';

// Both rank below the METS, MARC and MODS that DSpace also offers, though they say more: a source
// that names no prefix would otherwise change its format, and all its records with it.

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
    if (bitstreams.length === 0) return withLinkedFiles(marc, ofItem);
    for (const { name = 'a file', link } of bitstreams)
      if (!isWebUrl(link.url)) warn(`${name} was left out: it has no http(s) URL`, payload.line);
    const files = remoteFiles(
      bitstreams.map(({ link, access }) => ({ ...link, restriction: restrictionOf(access) })),
    );
    const closed = bitstreams.filter(({ access }) => !isOpen(access));
    const [first] = closed;
    const isAlike = ({ access }: { access: Access }): boolean =>
      isDeepStrictEqual(access, first?.access);
    if (first && bitstreams.every(isAlike)) return { marc: withLevel(marc, first.access), files };
    const notes = closed.flatMap(({ link, access: { until } }) => {
      const file = files.find(({ url }) => url === link.url);
      const term = until ? 'Embargoed' : 'Restricted';
      return file
        ? dataField('506', ['3', file.name + file.format], ['f', term], ['g', until])
        : [];
    });
    return { marc: tidyRecord([...marc.fields.filter(isDataField), ...notes], marc.leader), files };
  },
};

/** The item with the full texts that its identifiers name. */
function withLinkedFiles(marc: MarcRecord, access: Access): Conversion {
  const ownLinks = dataFields(marc, '856').filter(({ ind2 }) => ind2 !== '2');
  const files = remoteFiles(
    linkedFullTexts({ fields: ownLinks }).map((file) => ({
      ...file,
      restriction: restrictionOf(access),
    })),
  );
  return { marc: isOpen(access) ? marc : withLevel(marc, access), files };
}

/** The record with this access level in place of any that it names. */
function withLevel(marc: MarcRecord, access: Access): MarcRecord {
  const isLevel = (field: DataField): boolean =>
    field.tag === '506' && subfield(field, 'a')?.startsWith(LEVEL_PREFIX) === true;
  const others = marc.fields.filter(isDataField).filter((field) => !isLevel(field));
  const isClosed = dataFields(marc, '506').some(
    (field) => subfield(field, 'a') === `${LEVEL_PREFIX}closedAccess`,
  );
  const level = isClosed && !access.until ? 'closedAccess' : access.level;
  const stated = dataField('506', ['a', LEVEL_PREFIX + level], ['g', access.until]);
  return tidyRecord([...others, stated], marc.leader);
}
