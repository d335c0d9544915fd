/** The three answers to what is not well-formed. `offset` counts from the start of the current piece. */
export interface Faults {
  /** The meaning is clear. */
  readonly warn: (message: string, offset?: number) => void;
  /** The meaning can be guessed: a warning when reading leniently, and else an error. */
  readonly repair: (message: string, offset?: number) => void;
  readonly fail: (message: string, offset?: number) => never;
}

/** The start of something from the input, for a message. */
export function excerpt(text: string): string {
  const start = text.slice(0, 60).replace(/\s+/g, ' ').toWellFormed();
  return text.length > 60 ? `${start}...` : start;
}
