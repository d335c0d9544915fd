import { z } from 'zod';
import { definitionSchema, specSchema } from '../config/collections.js';
import { describeIssues } from '../config/load.js';
import type { Library } from '../core/library.js';
import { ConflictError, InputError, NotFoundError } from '../lib/errors.js';
import type { Entry } from '../model/changes.js';
import type { Collection } from '../model/collections.js';
import type { ItemRef } from '../model/graph.js';
import { membershipField, membershipInfo } from '../model/membership.js';
import type { Problem } from '../model/report.js';
import { withAncestors } from '../model/set-specs.js';
import { queueReindexIfDue } from '../publish/reindex.js';
import { saveDefinition } from '../storage/collections.js';
import type { Sql } from '../storage/sql.js';
import { look } from '../views/viewer.js';
import type { Outcome } from './batch.js';
import { submitOrThrow } from './pipeline.js';

export async function requireCollection(
  { collections }: Library,
  spec: string,
  sql?: Sql,
): Promise<Collection> {
  const collection = (await collections(sql)).bySpec.get(spec);
  if (!collection) throw new NotFoundError(`there is no collection "${spec}"`);
  return collection;
}

function refuseConfigured(collection: Collection | undefined): void {
  if (collection?.origin === 'configuration')
    throw new ConflictError(`${collection.spec} is defined in the configuration; change it there`);
}

interface SavedCollection {
  readonly status: 'created' | 'updated' | 'unchanged';
  readonly collection: Collection;
}

/**
 * Creates or redefines a collection, and queues a reindex if one is needed. `define` gets the
 * stored definition, and its result is validated like the configuration.
 */
export async function putCollection(
  library: Library,
  spec: string,
  define: (stored: object) => unknown,
): Promise<SavedCollection> {
  const saved = await library.database.write(async ({ sql }): Promise<SavedCollection> => {
    const before = (await library.collections(sql)).bySpec.get(spec);
    refuseConfigured(before);
    const { data, error } = z
      .record(specSchema, definitionSchema)
      .safeParse({ [specOf(spec)]: define(before?.definition ?? {}) });
    if (error) throw new InputError(describeIssues(error));
    const exists = before?.origin === 'stored';
    if (exists && JSON.stringify(before.definition) === JSON.stringify(data[spec]))
      return { status: 'unchanged', collection: before };
    await saveDefinition(sql, spec, data[spec]);
    const collection = await requireCollection(library, spec, sql);
    return { status: exists ? 'updated' : 'created', collection };
  });
  await queueReindexIfDue(library);
  return saved;
}

function specOf(given: string): string {
  const [issue] = specSchema.safeParse(given).error?.issues ?? [];
  if (issue) throw new InputError(`"${given}" ${issue.message}`);
  return given;
}

/** The members stay in the library, and rejoin the collection if it is created again. */
export async function deleteCollection(library: Library, spec: string): Promise<void> {
  await library.database.write(async ({ sql }) => {
    const collection = await requireCollection(library, spec, sql);
    refuseConfigured(collection);
    if (collection.children.length > 0)
      throw new ConflictError(
        `${spec} holds ${collection.children.join(', ')}; delete those first`,
      );
    await saveDefinition(sql, spec, undefined);
  });
  await queueReindexIfDue(library);
}

function stillMembers(
  library: Library,
  spec: string,
  items: readonly ItemRef[],
): Promise<Problem[]> {
  return look(library, 'token', async (viewer) => {
    await viewer.prepare(items);
    const problems: Problem[] = [];
    for (const item of items) {
      if (!withAncestors((await viewer.item(item))?.collections ?? []).includes(spec)) continue;
      const message = `${item.kind} ${item.id} stays in ${spec} through a rule, a whole, a child collection or its own MARC`;
      problems.push({ severity: 'warning', message });
    }
    return problems;
  });
}

/** Adds stored items to a collection, or removes them. Either all of them change, or none. */
export async function setMembership(
  library: Library,
  spec: string,
  items: readonly ItemRef[],
  isMember: boolean,
): Promise<Outcome> {
  await requireCollection(library, spec);
  const marc = { fields: [membershipField(spec)] };
  const info = membershipInfo(spec, isMember);
  const entries = items.map(({ kind, id }): Entry =>
    kind === 'record'
      ? { record: { id, marc }, operations: [] }
      : { operations: [{ op: 'info', target: { object: { by: 'id', id } }, info }] },
  );
  if (isMember) return submitOrThrow(library, entries, { mode: 'append' });
  const { results } = await submitOrThrow(library, entries, { mode: 'delete' });
  return { results, problems: await stillMembers(library, spec, items) };
}
