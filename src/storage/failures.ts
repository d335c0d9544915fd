import { codeOf, messageOf, StorageError } from '../lib/errors.js';

const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^(SQLITE_FULL|ENOSPC|EDQUOT|EFBIG|53100)$/, 'the disk is full'],
  [/^(SQLITE_READONLY|SQLITE_CANTOPEN|EROFS|EACCES|EPERM|25006)$/, 'the storage is not writable'],
  [/^(SQLITE_IOERR|EIO)$/, 'the disk failed or is full'],
  [/^(SQLITE_CORRUPT|SQLITE_NOTADB)$/, 'the database file is damaged, or is not a database'],
  [
    /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN)$/,
    'the database is unreachable',
  ],
  [/^(57P0\d|08\w{3}|25P03|53300)$/, 'the database is unreachable'],
  [/^(28\w{3}|3D000|42501)$/, 'the database refused access'],
];

// pg and knex give a lost connection no code.
const LOST =
  /Connection terminated|connection error|not queryable|Connection ended|timeout expired/i;

/** Turns a disk or database failure into a `StorageError` in plain words. Returns others as is. */
export function explainFailure(error: unknown): unknown {
  if (error instanceof StorageError) return error;
  const code = codeOf(error) ?? '';
  // knex puts the statement before the driver's message.
  const detail = messageOf(error).replace(/^.* - /s, '');
  const cause =
    CAUSES.find(([codes]) => codes.test(code))?.[1] ??
    (LOST.test(detail) ? 'the database is unreachable' : undefined);
  return cause ? new StorageError(`${cause} (${detail})`, { cause: error }) : error;
}

/** Another connection is writing. */
export function isBusy(error: unknown): boolean {
  return codeOf(error) === 'SQLITE_BUSY' || codeOf(error) === '55P03';
}
