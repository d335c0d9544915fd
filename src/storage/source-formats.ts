import { readHarvestState, readHarvestStates, writeHarvestState } from './harvests.js';
import type { Sql } from './sql.js';

/** A format that a source was harvested in: what it takes to use its originals without the network. */
export interface SourceFormat {
  readonly source: string;
  readonly prefix: string;
  /** As the source declared them, or else as its first record does. */
  readonly namespace?: string;
  readonly schema?: string;
  /** A prefix of the converter that read it, if there was one. */
  readonly readAs?: string;
  /** Without credentials. */
  readonly baseUrl: string;
  /** False for a source that was harvested by its URL alone. */
  readonly isConfigured: boolean;
  /** When it was first harvested, in milliseconds. */
  readonly since: number;
}

const [FORMAT, SET_NAMES] = ['format', 'set names'];

/** Of every source, the first harvested first. */
export async function loadSourceFormats(sql: Sql): Promise<SourceFormat[]> {
  const states = await readHarvestStates<SourceFormat>(sql, FORMAT);
  return states.map(([, format]) => format).sort((a, b) => a.since - b.since);
}

export function saveSourceFormat(sql: Sql, format: SourceFormat): Promise<void> {
  return writeHarvestState(sql, format.source, `${FORMAT} ${format.prefix}`, format);
}

/** From a source's ListSets, as pairs of spec and name. */
export async function loadSetNames(sql: Sql, source: string): Promise<[string, string][]> {
  return (await readHarvestState<[string, string][]>(sql, source, SET_NAMES)) ?? [];
}

export function saveSetNames(sql: Sql, source: string, names: [string, string][]): Promise<void> {
  return writeHarvestState(sql, source, SET_NAMES, names);
}
