const MOST_REMEMBERED = 1024;

/** The same pure function, for one that is slow and gets the same few arguments for each record. */
export function memoize<Key, Value extends object | string>(
  compute: (key: Key) => Value,
): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      if (known.size >= MOST_REMEMBERED) known.clear();
      known.set(key, (value = compute(key)));
    }
    return value;
  };
}
