import { createHash, getHashes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { Library } from '../../core/library.js';
import { InputError, type Warn } from '../../lib/errors.js';
import type { Entry, FileChange, Operation, Unit } from '../../model/changes.js';
import { isUrl } from '../../model/file-names.js';
import { findFile, versionOf, type Content, type StoredObject } from '../../model/graph.js';
import { declaredNames, usedNames } from '../../model/operations.js';
import { isHidden, isIcon } from '../../model/visibility.js';
import { Graph } from '../../storage/graph.js';
import { objectByIdentifier } from '../apply/context.js';
import { fetchGuarded, shownUrl } from './download.js';
import { readLocalFile, spellings } from './local-files.js';
import type { StagingArea } from './staging-area.js';
import { linkUnfetched } from './unfetched.js';

/**
 * Where an input's files may come from. It is plain JSON, and is stored with a task or a review.
 */
export interface FileAccess {
  /** Nothing is read or fetched. Another Sheaf's files are described, and the rest become links. */
  readonly noFetch?: boolean;
  /** The input's folder. HTTP never sets it: without it no local path is read. */
  readonly folder?: string;
  /** Bytes that came with the input, by the name that it calls them. */
  readonly parts?: Readonly<Record<string, Content>>;
}

export interface StagingContext {
  readonly library: Library;
  readonly access: FileAccess;
  readonly stagingArea: StagingArea;
  readonly signal?: AbortSignal;
}

export function partNamed(
  { parts = {} }: FileAccess,
  location: string | undefined,
): Content | undefined {
  const name = (location === undefined ? [] : [location, ...spellings(location)])
    .flatMap((one) => [one, one.replace(/^\.\//, '')])
    .find((one) => Object.hasOwn(parts, one));
  return name === undefined ? undefined : parts[name];
}

async function receive(
  { library: { config }, access, stagingArea, signal }: StagingContext,
  location: string,
): Promise<Content> {
  const part = partNamed(access, location);
  if (part) return part;
  if (isUrl(location) && !/^file:/i.test(location)) {
    return stagingArea.receive(fetchGuarded(config, location, { signal }), shownUrl(location));
  }
  if (access.folder === undefined) {
    throw new InputError(
      `the request has no part named "${location}", and only the command line reads local paths`,
    );
  }
  return stagingArea.receive(readLocalFile(config, access.folder, location), location);
}

async function checksumOf(
  { library, stagingArea }: StagingContext,
  { sha256 }: Content,
  algorithm: string,
): Promise<string> {
  if (algorithm === 'sha256') return sha256;
  const path = stagingArea.pathOf(sha256);
  const hash = createHash(algorithm);
  for await (const chunk of path ? createReadStream(path) : await library.files.open(sha256))
    hash.update(chunk as Buffer);
  return hash.digest('hex');
}

async function checkContent(
  context: StagingContext,
  file: FileChange,
  content: Content,
): Promise<void> {
  const { checksum, size } = file;
  const name = shownUrl(file.location ?? '');
  if (content.size === 0) throw new InputError(`${name} is empty`);
  if (size !== undefined && size !== content.size) {
    throw new InputError(`${name} has ${content.size} bytes, but the input says ${size}`);
  }
  if (!checksum || !getHashes().includes(checksum.algorithm)) return;
  if ((await checksumOf(context, content, checksum.algorithm)) !== checksum.hex.toLowerCase()) {
    throw new InputError(
      `${name} does not have the ${checksum.algorithm} checksum that the input gives`,
    );
  }
}

/**
 * Describes a file without its bytes, if the input gives its URL, SHA-256 and size, as Sheaf's METS
 * does.
 */
function remoteDescription({ location = '', checksum, size }: FileChange): FileChange['staged'] {
  const isComplete =
    /^https?:\/\//i.test(location) &&
    checksum?.algorithm === 'sha256' &&
    /^[\da-f]{64}$/i.test(checksum.hex);
  return isComplete && size !== undefined
    ? { sha256: checksum.hex.toLowerCase(), size, remoteUrl: location }
    : undefined;
}

/**
 * Whether the Sheaf that lists the file needs a token for its bytes. An icon is restricted when any
 * other file of its version is.
 */
function isWithheld(file: FileChange, beside: readonly FileChange[]): boolean {
  const guards = isIcon(file) ? [file, ...beside.filter((other) => !isIcon(other))] : [file];
  return isHidden({ flags: file.flags ?? [] }) || guards.some(({ restriction }) => restriction);
}

async function stageFile(
  context: StagingContext,
  file: FileChange,
  described?: FileChange['staged'],
): Promise<FileChange> {
  if (file.location === undefined || file.staged) return file;
  if (described) return { ...file, staged: described };
  if (context.access.noFetch) return file;
  const content = await receive(context, file.location);
  await checkContent(context, file, content);
  return { ...file, staged: content };
}

async function mapInSequence<T>(list: readonly T[], step: (item: T) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (const item of list) results.push(await step(item));
  return results;
}

async function stageOperation(context: StagingContext, operation: Operation): Promise<Operation> {
  if (operation.op === 'document' && !operation.command) {
    return {
      ...operation,
      files: await mapInSequence(operation.files, (file) => stageFile(context, file)),
    };
  }
  if (operation.op !== 'object') return operation;
  const { library, access } = context;
  const identifier =
    operation.target?.by === 'identifier' ? operation.target.identifier : undefined;
  let stored: StoredObject | undefined;
  if (identifier !== undefined && !access.noFetch) {
    const graph = new Graph(library.database.sql);
    stored = await objectByIdentifier({ library, graph }, identifier);
  }
  const versions = await mapInSequence(operation.versions, async (version) => ({
    ...version,
    files: await mapInSequence(version.files, (file) => {
      const described = identifier === undefined ? undefined : remoteDescription(file);
      const known = stored && findFile(versionOf(stored, version.number ?? 0), file);
      // Only this object's own file counts as known: a checksum must never unlock other bytes.
      const isHere = known !== undefined && !known.remoteUrl && known.sha256 === described?.sha256;
      const skipsFetch = access.noFetch || isWithheld(file, version.files) || isHere;
      return stageFile(context, file, skipsFetch ? described : undefined);
    }),
  }));
  return { ...operation, versions };
}

function checkUnit(unit: Unit): void {
  const fault = unit.find((entry) => entry.fault)?.fault;
  if (fault) throw new InputError(fault.message, fault.line);
  const declared = new Set(unit.flatMap((entry) => entry.operations.flatMap(declaredNames)));
  for (const entry of unit) {
    for (const operation of entry.operations) {
      const unknown = usedNames(operation).find((name) => !declared.has(name));
      if (unknown)
        throw new InputError(
          `TMP:${unknown} is not declared in this file`,
          operation.line ?? entry.line,
        );
    }
  }
}

/** Brings a unit's files into the staging area, and returns the unit with their checksums. */
export async function stageUnit(context: StagingContext, unit: Unit, warn: Warn): Promise<Unit> {
  if (unit.every((entry) => entry.operations.length === 0 && !entry.fault)) return unit;
  checkUnit(unit);
  const staged = await mapInSequence<Entry>(unit, async (entry) => ({
    ...entry,
    operations: await mapInSequence(entry.operations, async (operation) => {
      try {
        return await stageOperation(context, operation);
      } catch (error) {
        throw error instanceof InputError
          ? new InputError(error.message, operation.line ?? entry.line)
          : error;
      }
    }),
  }));
  return context.access.noFetch ? linkUnfetched(staged, warn) : staged;
}
