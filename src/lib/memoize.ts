const MAX_ENTRIES = 1024;

/** Caches a pure function that gets the same few arguments again and again. */
export function memoize<Key, Value extends object | string>(
  compute: (key: Key) => Value,
): (key: Key) => Value {
  const cache = new Map<Key, Value>();
  return (key) => {
    let value = cache.get(key);
    if (value === undefined) {
      if (cache.size >= MAX_ENTRIES) cache.clear();
      cache.set(key, (value = compute(key)));
    }
    return value;
  };
}
