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

/** Only the keys with a value. The model leaves out what is absent, so that equal things compare equal. */
export function present<T extends object>(values: T): Present<T> {
  const entries = Object.entries(values).filter(
    ([, value]) => value !== null && value !== undefined,
  );
  return Object.fromEntries(entries) as Present<T>;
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
