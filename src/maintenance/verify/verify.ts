import type { Library } from '../../core/library.js';
import { brokenLinks, damagedPages } from '../../storage/integrity.js';
import { readSetting, writeSetting } from '../../storage/settings.js';
import type { Sql } from '../../storage/sql.js';
import { releaseEndedBackups } from '../backup/pin.js';
import { checkFiles, findUnreferenced, releaseAbandoned } from './files.js';
import { MAX_LISTED, report, type Findings, type VerifyRun } from './findings.js';
import { checkItems, checkKeys } from './items.js';
import { checkOriginals } from './originals.js';

interface VerifyOptions {
  /** Removes the files that nothing names or pins. */
  readonly clear?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (findings: Findings) => void;
}

/** The result of the last complete run. `at` is in milliseconds since the epoch. */
interface Verdict {
  readonly at: number;
  readonly problems: number;
}

const VERDICT = 'verified';

export async function lastVerdict(sql: Sql): Promise<Verdict | undefined> {
  const stored = await readSetting(sql, VERDICT);
  return stored === undefined ? undefined : (JSON.parse(stored) as Verdict);
}

/** Checks the whole library, which may be served and written to meanwhile. Repairs nothing. */
export async function verify(
  library: Library,
  { clear = false, signal, onProgress }: VerifyOptions = {},
): Promise<Findings> {
  const { database, clock } = library;
  const findings: Findings = {
    items: 0,
    files: 0,
    originals: 0,
    unreferenced: 0,
    cleared: 0,
    problemCount: 0,
    problems: [],
    warnings: [],
  };
  const step = (): void => {
    signal?.throwIfAborted();
    onProgress?.(findings);
  };
  const run: VerifyRun = { library, findings, step };
  for await (const violation of damagedPages(database.sql)) report(findings, [violation]);
  for await (const { first, count } of brokenLinks(database.sql, MAX_LISTED)) {
    report(findings, first, count);
    step();
  }
  await checkItems(run);
  await checkKeys(run);
  await checkOriginals(run);
  await checkFiles(run);

  // In a damaged database, a file may be unreferenced only because its row was lost.
  const mayClear = clear && findings.problemCount === 0 && findings.items > 0;
  if (mayClear) {
    await releaseEndedBackups(library);
    await releaseAbandoned(library);
  }
  await findUnreferenced(run, mayClear);
  if (clear && !mayClear && findings.unreferenced > 0) {
    const state = findings.problemCount > 0 ? 'has problems' : 'is empty, and may be the wrong one';
    findings.warnings.push(`nothing was cleared, since the library ${state}`);
  }

  const verdict: Verdict = { at: clock(), problems: findings.problemCount };
  // Only the metrics read this, so a full or read-only disk need not fail the check.
  await database
    .write(({ sql }) => writeSetting(sql, VERDICT, JSON.stringify(verdict)))
    .catch(() => {});
  return findings;
}
