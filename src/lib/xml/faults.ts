/** Three ways to report ill-formed XML. `offset` counts from the start of the current token. */
export interface Faults {
  /** For a fault that leaves the meaning clear. */
  readonly warn: (message: string, offset?: number) => void;
  /** For a fault that needs a guess: warns when reading leniently, and throws otherwise. */
  readonly repair: (message: string, offset?: number) => void;
  readonly fail: (message: string, offset?: number) => never;
}

/** Shortens a piece of the input for quoting in a message. */
export function excerpt(text: string): string {
  const start = text.slice(0, 60).replace(/\s+/g, ' ').toWellFormed();
  return text.length > 60 ? `${start}...` : start;
}
