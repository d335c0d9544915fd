import type { EndRef, FileChange, Operation, Unit } from './changes.js';

export function filesOfOperation(operation: Operation): readonly FileChange[] {
  if (operation.op === 'document') return operation.files;
  return operation.op === 'object' ? operation.versions.flatMap((version) => version.files) : [];
}

export function filesOfUnit(unit: Unit): FileChange[] {
  return unit.flatMap((entry) => entry.operations.flatMap(filesOfOperation));
}

/** The `TMP:` names that an operation declares. */
export function declaredNames(operation: Operation): string[] {
  const names =
    operation.op === 'document'
      ? [operation.objectTmp, operation.versionTmp]
      : operation.op === 'object'
        ? [operation.tmp, ...operation.versions.map((version) => version.tmp)]
        : [];
  return names.filter((name) => name !== undefined);
}

function endsOf(operation: Operation): readonly EndRef[] {
  switch (operation.op) {
    case 'attach':
    case 'detach':
      return [operation];
    case 'relate':
    case 'unrelate':
      return 'id' in operation.relation ? [] : [operation.relation.from, operation.relation.to];
    case 'info':
      return 'relationId' in operation.target ? [] : [operation.target];
    default:
      return [];
  }
}

/** The `TMP:` names that an operation refers to. */
export function usedNames(operation: Operation): string[] {
  return endsOf(operation).flatMap(({ object, version }) => [
    ...(object.by === 'tmp' ? [object.name] : []),
    ...(typeof version === 'object' ? [version.tmp] : []),
  ]);
}
