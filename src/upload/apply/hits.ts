import type { StoredRecord } from '../../model/graph.js';
import type { Hit } from '../../model/matching.js';
import type { Graph } from '../../storage/graph.js';

const MAX_RECORDS_NAMED = 5;

export function hitOf(record: StoredRecord, keys: readonly string[], held: readonly string[]): Hit {
  return { record, keys: keys.filter((key) => held.includes(key)), held };
}

/** The stored records that have any of these keys, in the order of the keys. */
export async function findHits(graph: Graph, keys: readonly string[]): Promise<Hit[]> {
  const records = await graph.recordsWithKeys(keys);
  return records.map((record) => hitOf(record, keys, graph.keysOf(record)));
}

/** As in "record 3 (by doi 10.1/x)". */
export function describeHit({ record, keys: [key = ''] }: Hit): string {
  const by = key.startsWith('input ') ? 'an earlier upload' : key.replace(/ \||\|/, ' ');
  return `record ${record.id} (by ${by})`;
}

export function describeHits(hits: readonly Hit[]): string {
  const names = hits.slice(0, MAX_RECORDS_NAMED).map(describeHit);
  return names.join(' and ') + (hits.length > names.length ? ' and others' : '');
}

export function duplicateWarning(id: number, others: readonly Hit[]): string {
  return `record ${id} may be a duplicate of ${describeHits(others)}`;
}
