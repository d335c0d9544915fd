/** Seconds since the epoch as `YYYY-MM-DDThh:mm:ssZ`. */
export function utcSeconds(seconds: number): string {
  return `${new Date(seconds * 1000).toISOString().slice(0, 19)}Z`;
}

/** Reads a real UTC day or second, and nothing looser, as seconds since the epoch. */
export function parseUtc(text: string): number | undefined {
  if (!/^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?$/.test(text) || text.startsWith('0000'))
    return undefined;
  const seconds = Date.parse(text) / 1000;
  return !Number.isNaN(seconds) && utcSeconds(seconds).startsWith(text) ? seconds : undefined;
}
