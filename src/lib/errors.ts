/** Input that Sheaf refuses. The message gives the cause, and `line` the place. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

/** Nothing has the number or name that was asked for. */
export class NotFoundError extends InputError {}

/** The current state forbids the action, such as cancelling a finished task. */
export class ConflictError extends InputError {}

/** A wrong command line or configuration. The message names the flag or key. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** Reports something that was repaired or passed over while the work went on. */
export type Warn = (message: string, line?: number) => void;

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // When all of a host's addresses fail to connect, Node's error has no message of its own.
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
