import { messageOf } from '../../lib/errors.js';
import { keysWithOriginals, loadOriginals, textOf } from '../../storage/originals.js';
import { report, type VerifyRun } from './findings.js';

const KEYS_AT_ONCE = 250;

/** Unpacks each original, and compares it with its checksum. */
export async function checkOriginals({ library, findings, step }: VerifyRun): Promise<void> {
  const { sql } = library.database;
  for (let keys: string[] = []; ; step()) {
    keys = await keysWithOriginals(sql, undefined, keys.at(-1), KEYS_AT_ONCE);
    if (keys.length === 0) return;
    for (const original of [
      ...(await loadOriginals(sql, keys, { withBodies: true })).values(),
    ].flat()) {
      findings.originals++;
      try {
        textOf(original);
      } catch (error) {
        const message = `${messageOf(error)}; sheaf harvest --prefix ${original.prefix} --id fetches it again`;
        report(findings, [{ subject: original.key.slice(1), message }]);
      }
    }
  }
}
