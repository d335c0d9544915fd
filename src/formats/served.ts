import type { Site } from '../model/addresses.js';
import type { MetadataFormat } from '../model/plugins.js';
import type { ItemView } from '../model/views.js';
import { DATACITE_NAMESPACE, DATACITE_SCHEMA, writeDataCite } from './datacite/write.js';
import { OAI_DC_NAMESPACE, OAI_DC_SCHEMA, writeOaiDc } from './dc/write.js';
import { servedMarc } from './marc/served.js';
import { MARC_NAMESPACE, MARC_SCHEMA, writeMarcXml } from './marc/write.js';
import { METS_NAMESPACE, METS_SCHEMA, writeMets } from './mets/write.js';

/** A format with what only the built-in ones may do: share stored bytes with another. */
export interface ServedFormat extends Omit<MetadataFormat, 'render'> {
  /** `embedded` stands for the item in the format that `embeds` names. */
  render?(item: ItemView, site: Site, embedded: string): string | undefined;
  readonly embeds?: string;
  /** In place of `render`: it is the bytes of this other format, changed by `finish`. */
  readonly storedAs?: string;
  finish?(xml: Buffer): void;
  /** Every item has it. */
  readonly universal?: boolean;
}

const FIELD_START = Buffer.from('<datafield tag="');
const INDICATOR_OFFSETS = [
  '<datafield tag="999" ind1="',
  '<datafield tag="999" ind1="C" ind2="',
].map((start) => start.length);

/** Text cannot hold `<`, so each hit is a field, and its indicators lie at fixed distances. */
function lowerIndicators(xml: Buffer): void {
  for (let at = xml.indexOf(FIELD_START); at >= 0; at = xml.indexOf(FIELD_START, at + 60)) {
    for (const offset of INDICATOR_OFFSETS) {
      const byte = xml[at + offset] ?? 0;
      if (byte >= 0x41 && byte <= 0x5a) xml[at + offset] = byte + 0x20;
    }
  }
}

export function builtInFormats(publisher: string): ServedFormat[] {
  const marc = { namespace: MARC_NAMESPACE, schema: MARC_SCHEMA, universal: true };
  return [
    {
      prefix: 'oai_dc',
      namespace: OAI_DC_NAMESPACE,
      schema: OAI_DC_SCHEMA,
      universal: true,
      render: writeOaiDc,
    },
    { prefix: 'marcxml', ...marc, render: (item, site) => writeMarcXml(servedMarc(item, site)) },
    { prefix: 'marc21', ...marc, storedAs: 'marcxml', finish: lowerIndicators },
    {
      prefix: 'mets',
      namespace: METS_NAMESPACE,
      schema: METS_SCHEMA,
      universal: true,
      embeds: 'marcxml',
      render: writeMets,
    },
    {
      prefix: 'oai_datacite',
      namespace: DATACITE_NAMESPACE,
      schema: DATACITE_SCHEMA,
      render(item, site) {
        if (item.kind !== 'object') return undefined;
        const doi = item.object.dois.find(
          (one) => one.version === undefined && one.state === 'registered',
        );
        return doi && writeDataCite(item, site, { publisher, doi });
      },
    },
  ];
}
