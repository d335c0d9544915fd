import { z } from 'zod';
import { definitionSchema, specSchema } from '../config/collections.js';
import { describeIssues } from '../config/load.js';
import type { Entry } from '../model/changes.js';
import type { Collection } from '../model/collections.js';
import { InputError } from '../model/errors.js';
import type { ItemRef } from '../model/graph.js';
import { membershipField, membershipInfo } from '../model/membership.js';
import type { Repository } from '../repository/repository.js';
import { saveDefinition } from '../storage/collections.js';
import type { Sql } from '../storage/sql.js';
import type { Outcome } from './batch.js';
import { submitOrThrow } from './pipeline.js';
import { queueReindexIfDue } from './reindex.js';

export class NoSuchCollection extends InputError {
  constructor(spec: string) {
    super(`there is no collection "${spec}"`);
  }
}

/** The request is sound, but the collection cannot be changed that way. */
export class CollectionConflict extends InputError {}

export async function requireCollection(
  { collections }: Repository,
  spec: string,
  sql?: Sql,
): Promise<Collection> {
  const collection = (await collections(sql)).bySpec.get(spec);
  if (!collection) throw new NoSuchCollection(spec);
  return collection;
}

function refuseConfigured(collection: Collection | undefined): void {
  if (collection?.origin === 'configuration')
    throw new CollectionConflict(
      `${collection.spec} is defined in the configuration; change it there`,
    );
}

export interface SavedCollection {
  readonly status: 'created' | 'updated' | 'unchanged';
  readonly collection: Collection;
}

/**
 * Makes or redefines a collection, and queues the reindex that this may make due. `define` is given
 * the stored definition, and its result is checked like the configuration.
 */
export async function putCollection(
  repository: Repository,
  spec: string,
  define: (stored: object) => unknown,
): Promise<SavedCollection> {
  const saved = await repository.database.write(async ({ sql }): Promise<SavedCollection> => {
    const before = (await repository.collections(sql)).bySpec.get(spec);
    refuseConfigured(before);
    const { data, error } = z
      .record(specSchema, definitionSchema)
      .safeParse({ [specOf(spec)]: define(before?.definition ?? {}) });
    if (error) throw new InputError(describeIssues(error));
    const exists = before?.origin === 'stored';
    if (exists && JSON.stringify(before.definition) === JSON.stringify(data[spec]))
      return { status: 'unchanged', collection: before };
    await saveDefinition(sql, spec, data[spec]);
    const collection = await requireCollection(repository, spec, sql);
    return { status: exists ? 'updated' : 'created', collection };
  });
  await queueReindexIfDue(repository);
  return saved;
}

function specOf(given: string): string {
  const [issue] = specSchema.safeParse(given).error?.issues ?? [];
  if (issue) throw new InputError(`"${given}" ${issue.message}`);
  return given;
}

/** Its members stay in the library, and come back to it when it is made again. */
export async function deleteCollection(repository: Repository, spec: string): Promise<void> {
  await repository.database.write(async ({ sql }) => {
    const collection = await requireCollection(repository, spec, sql);
    refuseConfigured(collection);
    if (collection.children.length > 0)
      throw new CollectionConflict(
        `${spec} holds ${collection.children.join(', ')}; delete those first`,
      );
    await saveDefinition(sql, spec, undefined);
  });
  await queueReindexIfDue(repository);
}

/** Has stored items name the collection, or no longer name it. All of them change, or none. */
export function setMembership(
  repository: Repository,
  spec: string,
  items: readonly ItemRef[],
  isMember: boolean,
): Promise<Outcome> {
  const entries = items.map(({ kind, id }): Entry => {
    if (kind === 'record')
      return { record: { id, marc: { fields: [membershipField(spec)] } }, operations: [] };
    const info = membershipInfo(spec, isMember);
    return { operations: [{ op: 'object', target: { by: 'id', id }, info, versions: [] }] };
  });
  return submitOrThrow(repository, entries, { mode: isMember ? 'append' : 'delete' });
}
