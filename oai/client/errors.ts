/** The repository gave no usable answer: the network, an HTTP status, or a body that is not OAI-PMH. */
export class TransportError extends Error {
  override readonly name = 'TransportError';
  readonly status?: number;
  /** Asking again may help. */
  readonly isTransient: boolean;
  /** What `Retry-After` asked for. */
  readonly waitSeconds?: number;

  constructor(
    message: string,
    about: { status?: number; isTransient?: boolean; waitSeconds?: number } = {},
  ) {
    super(message);
    this.status = about.status;
    this.isTransient = about.isTransient ?? true;
    this.waitSeconds = about.waitSeconds;
  }
}

/** The answer is not one well-formed OAI-PMH document. */
export class MalformedError extends TransportError {}

/** The repository asked for a longer wait than `maxWaitSeconds`. */
export class RetryLaterError extends Error {
  override readonly name = 'RetryLaterError';

  constructor(
    message: string,
    readonly waitSeconds: number,
  ) {
    super(message);
  }
}
