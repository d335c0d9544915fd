/**
 * Gives the source's values, and makes each while the caller uses the one before. `meanwhile` runs
 * while the first is made. So the database works on one core while JavaScript works on the other.
 */
export async function* readAhead<T>(
  source: AsyncGenerator<T>,
  meanwhile?: () => Promise<void>,
): AsyncGenerator<T> {
  try {
    for (let [next] = await Promise.all([source.next(), meanwhile?.()]); !next.done;) {
      const coming = source.next();
      // Its failure is thrown below, unless the reader has left by then.
      coming.catch(() => {});
      yield next.value;
      next = await coming;
    }
  } finally {
    await source.return(undefined);
  }
}
