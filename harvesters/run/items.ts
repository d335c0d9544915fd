import type { OaiHeader, OaiRecord } from '../../oai/client/elements.js';
import type { Library } from '../../src/core/library.js';
import { InputError, messageOf } from '../../src/lib/errors.js';
import { utcTime } from '../../src/lib/time.js';
import type { Entry } from '../../src/model/changes.js';
import type { Provenance } from '../../src/model/graph.js';
import { dataField, values, type DataField } from '../../src/model/marc.js';
import { shownUrl } from '../../src/upload/files/download.js';
import type { Conversion, Converter } from '../converters/converter.js';
import type { Source } from '../sources/source.js';
import { earlierHarvests, echoTest, hasChosenNamespace, validDate } from './provenance.js';

/** One record of a source, ready for the pipeline. It is plain data. */
export interface Item {
  readonly header: OaiHeader;
  /** Absent when it is passed over, or has no identifier to store it under. */
  readonly entry?: Entry;
  readonly conversion?: Conversion;
  readonly warnings?: readonly string[];
  /** The filter sent it to review. */
  readonly isHeld?: boolean;
}

const UNSURE_ECHO =
  'passed over, since it seems to have come from this library; if it did not, set repository.namespace and harvest with --full';

export function deletion(source: string, header: OaiHeader): Item {
  const origin = { source, identifier: header.identifier, deleted: true, provenance: [] };
  return { header: { ...header, deleted: true }, entry: { operations: [], origin } };
}

/** The item's identifier, and those of the objects inside a record from another Sheaf. */
export function liveIdentifiersIn({ header, entry }: Item): string[] {
  if (header.deleted) return [];
  const objects = (entry?.operations ?? []).flatMap((operation) =>
    operation.op === 'object' && operation.target?.by === 'identifier'
      ? operation.target.identifier
      : [],
  );
  return [header.identifier, ...objects];
}

/** A link for each of its files that the record does not link to already. */
function linksOf({ marc, files = [] }: Conversion): DataField[] | undefined {
  if (!marc || files.length === 0) return undefined;
  const linked = values(marc, '856', 'u');
  return files
    .filter(({ url }) => !linked.includes(url))
    .map(({ url, description }) => dataField('8564_', ['u', url], ['y', description]));
}

/** Gives the function that turns a source's records into items. It never throws. */
export function itemReader(
  { site, clock, config }: Pick<Library, 'site' | 'clock' | 'config'>,
  { name: source, url }: Source,
  converter: Converter,
  ownAddresses: readonly string[],
): (record: OaiRecord) => Item {
  const echoOf = echoTest(site, ownAddresses, url);
  const doubts = config.baseUrl === undefined && !hasChosenNamespace(site) ? [UNSURE_ECHO] : [];
  const { limits } = config;
  const baseUrl = shownUrl(url);
  return (record) => {
    const { identifier, datestamp, sets, deleted, metadata, fault } = record;
    const header = { identifier, datestamp, sets, deleted };
    if (!identifier) return { header };
    if (deleted) return deletion(source, header);
    const now = utcTime(clock());
    const chains = earlierHarvests(record, now);
    const echo = chains.map((steps) => echoOf(record, steps)).find(Boolean);
    if (echo) return { header, warnings: echo === 'likely ours' ? doubts : [] };
    const step: Provenance = {
      baseUrl,
      identifier,
      datestamp: validDate(datestamp, now),
      metadataNamespace: metadata?.namespace || (converter.namespaces[0] ?? ''),
      harvestDate: now,
      altered: true,
    };
    const origin = { source, identifier, deleted: false, provenance: [step, ...(chains[0] ?? [])] };
    const warnings: string[] = [];
    const warn = (message: string): void => void warnings.push(message);
    try {
      if (fault) throw new InputError(`the record cannot be read: ${fault}`);
      if (!metadata) throw new InputError('the record is not deleted, but has no metadata');
      const conversion = converter.convert(metadata, { identifier, datestamp, warn, limits });
      const { marc, graph } = conversion;
      if (!marc && !graph) throw new InputError('the converter made nothing of the record');
      const change = marc && { marc, links: linksOf(conversion), ...(graph && { identifier }) };
      const entry = { record: change, operations: graph ?? [], origin };
      return { header, entry, conversion, warnings };
    } catch (error) {
      return { header, entry: { operations: [], origin, fault: { message: messageOf(error) } } };
    }
  };
}
