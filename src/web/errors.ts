import type { Context, Middleware } from 'koa';
import type { Library } from '../core/library.js';
import {
  ConflictError,
  InputError,
  messageOf,
  NotFoundError,
  StorageError,
} from '../lib/errors.js';
import { explainFailure } from '../storage/failures.js';

export interface Failure {
  readonly status: number;
  /** Safe to show to anyone. */
  readonly message: string;
  /** The place of the fault: a line of the input, or a parameter of the request. */
  readonly line?: number;
  readonly parameter?: string;
  readonly headers?: Record<string, string>;
}

/** Writes an error response in the form that one area of the site uses: JSON, HTML or text. */
export type FailureWriter = (ctx: Context, failure: Failure) => void | Promise<void>;

/** Sets how this request's errors are shown. The default is plain text. */
export function showFailuresWith(ctx: Context, writer: FailureWriter): void {
  ctx.state.failureWriter = writer;
}

function describe(error: unknown): Failure {
  if (error instanceof InputError) {
    const status =
      error instanceof NotFoundError ? 404 : error instanceof ConflictError ? 409 : 400;
    return { status, message: error.message, line: error.line };
  }
  if (error instanceof StorageError) {
    return {
      status: 503,
      message: 'the storage is not available just now',
      headers: { 'retry-after': '10' },
    };
  }
  const { status, expose, headers, parameter } = (error ?? {}) as Partial<Failure> & {
    expose?: boolean;
  };
  return status && expose
    ? { status, message: messageOf(error), headers, parameter }
    : { status: 500, message: 'the server failed; its log has the cause' };
}

const writeText: FailureWriter = (ctx, { message }) => {
  ctx.type = 'text/plain';
  ctx.body = `${message}\n`;
};

/** Turns every error that a route throws into a response, and logs the server's own faults. */
export function errorHandler({ log }: Library): Middleware {
  return async (ctx, next) => {
    try {
      await next();
    } catch (thrown) {
      const error = explainFailure(thrown);
      const failure = describe(error);
      if (failure.status === 500 || error instanceof StorageError)
        log.error({ err: error, path: ctx.path }, 'request failed');
      for (const name of ctx.res.getHeaderNames())
        if (/^(content-|etag|cache-)/.test(name)) ctx.remove(name);
      ctx.set({
        'x-content-type-options': 'nosniff',
        'cache-control': 'no-store',
        ...failure.headers,
      });
      await ((ctx.state.failureWriter as FailureWriter | undefined) ?? writeText)(ctx, failure);
      ctx.status = failure.status;
    }
  };
}
