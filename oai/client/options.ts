import type { Limits } from '../../src/lib/limits.js';
import type { Pace } from '../../src/lib/http/pace.js';

export interface OaiClientOptions {
  /** Should say how to reach you. */
  readonly userAgent?: string;
  /** Such as credentials. They go to the repository's own origin, and never follow a redirect out. */
  readonly headers?: Readonly<Record<string, string>>;
  /** The pause between an answer and the next request. Default: 0. */
  readonly delaySeconds?: number;
  /** How long the repository may stay silent. A whole answer may take 30 times that. Default: 120. */
  readonly timeoutSeconds?: number;
  /** How often a failed request is sent again. Default: 5. */
  readonly retries?: number;
  /** The pause before the first retry. It doubles each time. Default: 1. */
  readonly retrySeconds?: number;
  /** A longer `Retry-After` throws a `RetryLaterError`. Default: 600. */
  readonly maxWaitSeconds?: number;
  readonly signal?: AbortSignal;
  /** Called for each fault that the client repaired in an answer. */
  readonly onWarning?: (message: string) => void;
  readonly onRetry?: (reason: string, waitSeconds: number) => void;
}

/** The further options that only Sheaf's own harvester sets. */
export interface ConnectionOptions extends OaiClientOptions {
  readonly pace?: Pace;
  readonly limits?: Pick<Limits, 'recordBytes' | 'nesting' | 'redirects'>;
  /** Throws to refuse a redirect to another origin. */
  readonly checkRedirect?: (target: URL) => Promise<void>;
}

export const CLIENT_DEFAULTS = {
  delaySeconds: 0,
  timeoutSeconds: 120,
  retries: 5,
  retrySeconds: 1,
  maxWaitSeconds: 600,
} as const;
