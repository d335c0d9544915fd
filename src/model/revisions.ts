import { memoize } from '../lib/memoize.js';
import { parseUtc } from '../lib/time.js';

// A revision is named by its 005, `YYYYMMDDhhmmss.f` in UTC, so the names sort by time.

const revisionAt = memoize((tenths: number): string =>
  new Date(tenths * 100).toISOString().replace(/[-T:]/g, '').slice(0, 16),
);

function tenthsOf(revision: string | undefined): number | undefined {
  const parts = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)\.(\d)$/.exec(revision ?? '');
  const seconds =
    parts && parseUtc(`${parts.slice(1, 4).join('-')}T${parts.slice(4, 7).join(':')}Z`);
  return parts && seconds ? seconds * 10 + Number(parts[7]) : undefined;
}

/**
 * The name of a new revision. It is the input's own 005 where that fits between the last revision
 * and now, so that the next dump of the same catalogue is not taken for stale.
 */
export function nextRevision(
  previous: string | undefined,
  nowSeconds: number,
  given?: string,
): string {
  const earliest = (tenthsOf(previous) ?? 0) + 1;
  const wanted = tenthsOf(given) ?? 0;
  const now = nowSeconds * 10;
  return revisionAt(wanted >= earliest && wanted <= now ? wanted : Math.max(earliest, now));
}
