import type { Site } from '../model/addresses.js';
import type { MetadataFormat } from '../model/plugins.js';
import type { ItemView } from '../model/views.js';
import { DATACITE_NAMESPACE, DATACITE_SCHEMA, writeDataCite } from './datacite/write.js';
import { OAI_DC_NAMESPACE, OAI_DC_SCHEMA, writeOaiDc } from './dc/write.js';
import { servedMarc } from './marc/served.js';
import { MARC_NAMESPACE, MARC_SCHEMA, writeMarcXml } from './marc/write.js';
import { METS_NAMESPACE, METS_SCHEMA, writeMets } from './mets/write.js';

/** Unlike a plug-in's format, a built-in one may share stored XML with another. */
export interface ServedFormat extends Omit<MetadataFormat, 'render'> {
  /** `embedded` stands for the item in the format that `embeds` names. */
  render?(item: ItemView, site: Site, embedded: string): string | undefined;
  readonly embeds?: string;
  /** In place of `render`: this format is the XML of that one, changed by `finish`. */
  readonly storedAs?: string;
  readonly finish?: (xml: string) => string;
  /** Every item has it, and its XML is stored unchecked. `embeds` and `storedAs` work only with this. */
  readonly universal?: boolean;
  /** In place of `render`: it is a source's own XML. */
  readonly isOriginal?: boolean;
}

/** The MARC 21 schema allows no capital as an indicator, and Invenio's 999C5 has one. */
function lowerIndicators(xml: string): string {
  return xml.replace(/<datafield tag="..." ind1="(?:[A-Z]" ind2=".|." ind2="[A-Z])/g, (start) =>
    start.replace(/(?<=ind.=")[A-Z]/g, (capital) => capital.toLowerCase()),
  );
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
