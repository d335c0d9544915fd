import { validDate } from '../../oai/client/dates.js';
import type { ParsedRecord } from '../../oai/client/record.js';
import type { Library } from '../../src/core/library.js';
import { InputError, messageOf } from '../../src/lib/errors.js';
import { utcSeconds } from '../../src/lib/time.js';
import type { Entry } from '../../src/model/changes.js';
import type { Provenance } from '../../src/model/graph.js';
import { dataField, values, type DataField } from '../../src/model/marc.js';
import type { Conversion, Converter } from '../converters/converter.js';
import type { HarvestedItem } from '../run/items.js';
import { earlierHarvests, echoTest, hasChosenNamespace, publicBaseUrl } from '../run/provenance.js';
import type { Recipe } from './recipe.js';

const UNSURE_ECHO =
  'passed over, since it seems to have come from this library; if it did not, set repository.namespace and harvest with --full';

/** The description of an item that no converter can read. */
const IDENTIFIER_ONLY: Converter = {
  prefixes: [],
  namespaces: [],
  richness: 0,
  convert: (_, { identifier }) => ({
    marc: { fields: [dataField('0248_', ['a', identifier]), dataField('245', ['a', identifier])] },
  }),
};

/** A link for each of its files that the record does not link to already. */
function linksOf({ marc, files = [] }: Conversion): DataField[] | undefined {
  if (!marc || files.length === 0) return undefined;
  const linked = values(marc, '856', 'u');
  return files
    .filter(({ url }) => !linked.includes(url))
    .map(({ url, description }) => dataField('8564_', ['u', url], ['y', description]));
}

export interface Reading {
  readonly converter?: Converter;
  readonly baseUrl: string;
  /** When the record came, in seconds. */
  readonly harvested: number;
  readonly yieldsTo?: Entry['yieldsTo'];
}

/** Gives the function that turns a live record of the source into an item. That never throws. */
export function recordConverter(
  { site, config }: Library,
  { source: { name: source, url }, ownAddresses }: Recipe,
): (record: ParsedRecord, reading: Reading) => HarvestedItem {
  const echoOf = echoTest(site, ownAddresses, publicBaseUrl(url));
  const doubts = config.baseUrl === undefined && !hasChosenNamespace(site) ? [UNSURE_ECHO] : [];
  const { limits } = config;
  return (record, { converter = IDENTIFIER_ONLY, baseUrl, harvested, yieldsTo }) => {
    const { identifier, datestamp, sets, metadata, fault } = record;
    const header = { identifier, datestamp, sets, deleted: false };
    const harvestDate = utcSeconds(harvested);
    const chains = earlierHarvests(record, harvestDate);
    const echo = chains.map((steps) => echoOf(record, steps)).find(Boolean);
    if (echo) return { header, warnings: echo === 'likely ours' ? doubts : [], isDependent: true };
    const warnings: string[] = [];
    const warn = (message: string): void => void warnings.push(message);
    const date = validDate(datestamp, '');
    if (!date)
      warn(
        `its datestamp "${datestamp}" cannot be read, so its provenance gives the time of harvest`,
      );
    const step: Provenance = {
      baseUrl,
      identifier,
      datestamp: date || harvestDate,
      metadataNamespace: metadata?.namespace || (converter.namespaces[0] ?? ''),
      harvestDate,
      altered: true,
    };
    const origin = { source, identifier, deleted: false, provenance: [step, ...(chains[0] ?? [])] };
    try {
      if (fault) throw new InputError(`the record cannot be read: ${fault}`);
      if (!metadata) throw new InputError('the record is not deleted, but has no metadata');
      const conversion = converter.convert(metadata, { identifier, datestamp, warn, limits });
      const { marc, graph, statements } = conversion;
      if (!marc && !graph) throw new InputError('the converter made nothing of the record');
      const change = marc && { marc, links: linksOf(conversion), ...(graph && { identifier }) };
      const entry = {
        record: change,
        operations: graph ?? [],
        origin: statements ? { ...origin, statements } : origin,
        yieldsTo,
      };
      return { header, entry, conversion, warnings, isDependent: graph !== undefined };
    } catch (error) {
      return { header, entry: { operations: [], origin, fault: { message: messageOf(error) } } };
    }
  };
}
