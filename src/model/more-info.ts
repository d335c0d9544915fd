export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** namespace → key → value. As a change to merge, `null` deletes a key. */
export type MoreInfo = Readonly<Record<string, Readonly<Record<string, Json>>>>;

function byName<T>(entries: Iterable<readonly [string, T]>): Record<string, T> {
  // `fromEntries` defines own properties, so a key named `__proto__` stays a key.
  return Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Namespaces and keys come out sorted, so equal MoreInfo always renders to equal bytes. */
export function mergeInfo(stored: MoreInfo, patch: MoreInfo | undefined): MoreInfo {
  if (!patch) return stored;
  const namespaces = new Map(Object.entries(stored));
  for (const [namespace, changes] of Object.entries(patch)) {
    const keys = Object.entries({ ...namespaces.get(namespace), ...changes });
    const kept = keys.filter(([, value]) => value !== null);
    if (kept.length > 0) namespaces.set(namespace, byName(kept));
    else namespaces.delete(namespace);
  }
  return byName(namespaces);
}

export function filterInfo(info: MoreInfo, keep: (namespace: string) => boolean): MoreInfo {
  return Object.fromEntries(Object.entries(info).filter(([namespace]) => keep(namespace)));
}

/** The value of a key when it is text or a number. */
export function infoText(info: MoreInfo, namespace: string, key: string): string | undefined {
  const value = info[namespace]?.[key];
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}
