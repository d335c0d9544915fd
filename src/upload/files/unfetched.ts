import type { Warn } from '../../lib/errors.js';
import type { Entry, FileChange, Operation, Unit } from '../../model/changes.js';
import { dataField, type DataField } from '../../model/marc.js';
import { declaredNames, filesOfOperation, usedNames } from '../../model/operations.js';

// With --no-fetch a file stays where it is, and its location becomes a link.

function isUnfetched(file: FileChange): boolean {
  return file.location !== undefined && !file.staged;
}

function linksOf(operation: Operation, warn: Warn): DataField[] {
  return filesOfOperation(operation)
    .filter(isUnfetched)
    .flatMap(({ location, description, comment, subformat, flags }) => {
      if (!flags?.includes('HIDDEN')) {
        return dataField(
          '8564_',
          ['u', location],
          ['y', description],
          ['z', comment],
          ['x', subformat],
        );
      }
      warn(`the hidden file ${location} was left out, since a link would show it`, operation.line);
      return [];
    });
}

/** A new object without a record keeps its links in its own description. */
function withOwnLinks(operation: Operation, links: readonly DataField[]): Operation | undefined {
  if (operation.op !== 'object' || operation.attach || operation.target) return undefined;
  const marc = { ...operation.marc, fields: [...(operation.marc?.fields ?? []), ...links] };
  return { ...operation, marc, versions: [] };
}

/** Turns unfetched files into 856 links, and leaves out what would need them to be objects. */
export function linkUnfetched(unit: Unit, warn: Warn): Unit {
  const lost = new Set<string>();
  const linked = unit.map((entry): Entry => {
    const links: DataField[] = [];
    const operations = entry.operations.flatMap((operation) => {
      if (operation.op === 'document' && operation.command) return operation;
      if (!filesOfOperation(operation).some(isUnfetched)) return operation;
      for (const name of declaredNames(operation)) lost.add(name);
      const own = linksOf(operation, warn);
      const described = withOwnLinks(operation, own);
      if (!described) links.push(...own);
      if (!described && !entry.record)
        warn('an object was left out, since its files were not fetched', operation.line);
      return described ?? [];
    });
    return {
      ...entry,
      operations,
      ...(entry.record && links.length > 0 && { record: { ...entry.record, links } }),
    };
  });
  return linked.map((entry) => ({
    ...entry,
    operations: entry.operations.filter((operation) => {
      const missing = usedNames(operation).find((name) => lost.has(name));
      if (missing)
        warn(
          `what names TMP:${missing} was left out, since that file was not fetched`,
          operation.line,
        );
      return !missing;
    }),
  }));
}
