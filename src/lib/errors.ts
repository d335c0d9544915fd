/** Input that Sheaf will not take. The message names the cause, and `line` the place. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

/** Something was asked for by its number or name, and there is none. */
export class NotFoundError extends InputError {}

/** What was asked cannot be done as things stand. */
export class ConflictError extends InputError {}

/** A wrong command line or configuration. The message names the flag or key. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** Reports something that was repaired or passed over while the work went on. */
export type Warn = (message: string, line?: number) => void;

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // A failed connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error.message;
}

/** The `code` of a system or database error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** The database or the file store failed. Nothing was half done, and the work can be tried again. */
export class StorageError extends Error {
  override readonly name = 'StorageError';
}
