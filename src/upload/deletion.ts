import type { Library } from '../core/library.js';
import type { ItemRef } from '../model/graph.js';
import { emptyReport, withOutcomes, type Report } from '../model/report.js';
import { publicObject } from '../model/visibility.js';
import { Graph } from '../storage/graph.js';
import type { Sql } from '../storage/sql.js';
import { objectsOfRecord, type RecordObject } from './apply/record-objects.js';
import { submitOrThrow } from './pipeline.js';

/** An object of a deleted record that is still there. */
export interface RemainingObject {
  readonly id: number;
  readonly name: string;
  /** False when it is hidden. A restricted object is public, since its page is. */
  readonly isPublic: boolean;
  /** The live records and objects that use it. */
  readonly records: readonly number[];
  readonly objects: readonly number[];
}

export type DeletionReport = Report & {
  /** The objects that went with the records. */
  readonly withdrawn: readonly number[];
  readonly remaining: readonly RemainingObject[];
};

async function objectsOf(sql: Sql, items: readonly ItemRef[]): Promise<Map<number, RecordObject>> {
  const graph = new Graph(sql);
  const ids = items.filter(({ kind }) => kind === 'record').map(({ id }) => id);
  await graph.loadRecords(ids);
  const found = new Map<number, RecordObject>();
  for (const id of ids) {
    const record = await graph.record(id);
    for (const one of record ? await objectsOfRecord(graph, record) : [])
      found.set(one.object.id, one);
  }
  return found;
}

/** Marks the items as deleted, all or none. `withFiles` withdraws what only those records use. */
export async function deleteItems(
  library: Library,
  items: readonly ItemRef[],
  { withFiles = false }: { withFiles?: boolean } = {},
): Promise<DeletionReport> {
  let [before, after] = [new Map<number, RecordObject>(), new Map<number, RecordObject>()];
  const outcome = await submitOrThrow(
    library,
    items.map((item) => ({ operations: [{ op: 'delete', item, withFiles }] })),
    {},
    {
      first: async ({ sql }) => void (before = await objectsOf(sql, items)),
      checkpoint: async ({ sql }) => void (after = await objectsOf(sql, items)),
    },
  );
  return {
    ...withOutcomes(emptyReport(), [outcome]),
    withdrawn: [...before.keys()].filter((id) => !after.has(id)),
    remaining: [...after.values()].map(({ object, records, objects }) => {
      const isPublic = publicObject(object, []) !== undefined;
      return { id: object.id, name: object.name, isPublic, records, objects };
    }),
  };
}
