import type { Library } from '../../core/library.js';
import { messageOf, StorageError } from '../../lib/errors.js';
import { itemNumber, itemOfNumber, type ItemRef } from '../../model/graph.js';
import { objectKeys, recordKeys } from '../../model/match-keys.js';
import { renderContent, sameContent } from '../../publish/content.js';
import { loadPending, type Pending } from '../../publish/publish.js';
import { isServedByCurrentRules } from '../../publish/reindex.js';
import { storedHeader } from '../../publish/stored-form.js';
import { explainFailure } from '../../storage/failures.js';
import { Graph } from '../../storage/graph.js';
import { keysAfter, type Violation } from '../../storage/integrity.js';
import { loadKeys, NO_ITEM, type KeyRow } from '../../storage/match-keys.js';
import { look } from '../../views/viewer.js';
import { itemBatches } from '../item-batches.js';
import { report, type VerifyRun } from './findings.js';

// Each batch is read in a snapshot of its own. That keeps writes from causing false alarms, and no
// snapshot stays open for long.

const KEYS_AT_ONCE = 500;
const OTHER_RULES =
  'the items were rendered under another configuration, so they were not compared with their source; ' +
  "pass the server's --config, or run sheaf reindex";

const violation = ({ kind, id }: ItemRef, message: string): Violation => ({
  subject: `${kind} ${id}`,
  message,
});

async function keysOf(graph: Graph, { kind, id }: ItemRef): Promise<string[]> {
  const record = kind === 'record' && (await graph.record(id));
  const object = kind === 'object' && (await graph.object(id));
  return record ? recordKeys(record) : object ? objectKeys(object) : [];
}

/** One unreadable row fails its whole batch, so a failed batch is checked again one by one. */
async function checkIsolatingFailures<T>(
  batch: readonly T[],
  check: (part: readonly T[]) => Promise<Violation[]>,
  unreadable: (one: T, cause: string) => Violation[],
): Promise<Violation[]> {
  try {
    return await check(batch);
  } catch (error) {
    if (explainFailure(error) instanceof StorageError) throw error;
    if (batch.length === 1) return batch.flatMap((one) => unreadable(one, messageOf(error)));
    const violations: Violation[] = [];
    for (const one of batch)
      violations.push(...(await checkIsolatingFailures([one], check, unreadable)));
    return violations;
  }
}

async function missingKeys(graph: Graph, items: readonly ItemRef[]): Promise<Violation[]> {
  const wanted: [string, ItemRef][] = [];
  for (const item of items)
    for (const key of new Set(await keysOf(graph, item))) wanted.push([key, item]);
  const keys = wanted.map(([key]) => key);
  const rows = await loadKeys(graph.sql, keys);
  const stored = new Set(rows.map(({ name, item }) => `${item} ${name}`));
  return wanted
    .filter(([key, item]) => !stored.has(`${itemNumber(item)} ${key}`))
    .map(([key, item]) => violation(item, `its match key "${key}" is missing`));
}

async function renderingFault(
  library: Library,
  { item, view, old: served, originals }: Pending,
): Promise<string | undefined> {
  const content = await renderContent(library, view, served, originals);
  if (!content) return undefined;
  if (!served) return 'it is not served; sheaf reindex mends that';
  if (!sameContent(content, served))
    return 'what is served differs from what is stored; sheaf reindex mends that';
  if (served.header !== storedHeader(item, served.datestamp, served.sets))
    return 'its header differs from its datestamp or its sets; sheaf reindex mends that';
  return undefined;
}

function checkBatch(
  { library, findings }: VerifyRun,
  items: readonly ItemRef[],
): Promise<Violation[]> {
  return look(library, 'public', async (viewer) => {
    const { graph } = viewer;
    await viewer.prepare(items);
    const violations = await missingKeys(graph, items);
    if (!(await isServedByCurrentRules(library, graph.sql))) {
      if (!findings.warnings.includes(OTHER_RULES)) findings.warnings.push(OTHER_RULES);
      return violations;
    }
    for (const pending of await loadPending(library, viewer, items)) {
      const fault = await renderingFault(library, pending);
      if (fault) violations.push(violation(pending.item, fault));
    }
    return violations;
  });
}

/** Renders each item again and compares, and looks up each key that it should be matched by. */
export async function checkItems(run: VerifyRun): Promise<void> {
  const { library, findings, step } = run;
  for await (const items of itemBatches(library.database.sql)) {
    const violations = await checkIsolatingFailures(
      items,
      (part) => checkBatch(run, part),
      (item, cause) => [violation(item, `it cannot be read: ${cause}`)],
    );
    report(findings, violations);
    findings.items += items.length;
    step();
  }
}

function strayKeys({ database }: Library, keys: readonly KeyRow[]): Promise<Violation[]> {
  return database.snapshot(async (sql) => {
    const graph = new Graph(sql);
    const items = keys.map(([, item]) => itemOfNumber(item));
    await graph.loadRecords(items.flatMap(({ kind, id }) => (kind === 'record' ? id : [])));
    await graph.loadObjects(items.flatMap(({ kind, id }) => (kind === 'object' ? id : [])));
    const violations: Violation[] = [];
    for (const [name, number] of keys) {
      const item = itemOfNumber(number);
      if (number === NO_ITEM || (await keysOf(graph, item)).includes(name)) continue;
      // The key was listed before this snapshot, and may have been removed since.
      if ((await loadKeys(sql, [name])).some((row) => row.item === number))
        violations.push(violation(item, `the match key "${name}" leads to it, but is not its own`));
    }
    return violations;
  });
}

export async function checkKeys({ library, findings, step }: VerifyRun): Promise<void> {
  for (let after: KeyRow | undefined = ['', 0]; after; step()) {
    const keys = await keysAfter(library.database.sql, after, KEYS_AT_ONCE);
    // `checkItems` has already reported the items that cannot be read.
    const check = (part: readonly KeyRow[]): Promise<Violation[]> => strayKeys(library, part);
    report(findings, await checkIsolatingFailures(keys, check, () => []));
    after = keys.at(-1);
  }
}
