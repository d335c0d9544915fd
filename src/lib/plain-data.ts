export function groupBy<T, Key>(list: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of list) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

type Present<T> = { [Key in keyof T]?: NonNullable<T[Key]> };

/** Drops null and undefined values. The model omits absent keys, so that deep equality works. */
export function present<T extends object>(values: T): Present<T> {
  const result: Present<T> = {};
  for (const key in values) {
    const value = values[key];
    if (value !== null && value !== undefined) result[key] = value;
  }
  return result;
}

/** The members of `list` that `other` lacks, counting repeats. */
export function without<T>(
  list: readonly T[],
  other: readonly T[],
  textOf: (item: T) => string,
): T[] {
  const left = groupBy(other, textOf);
  return list.filter((item) => left.get(textOf(item))?.pop() === undefined);
}

export function chunks<T>(list: readonly T[], size: number): T[][] {
  const result: T[][] = [];
  for (let at = 0; at < list.length; at += size) result.push(list.slice(at, at + size));
  return result;
}
