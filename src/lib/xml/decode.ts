import { withHead, type Bytes } from '../bytes.js';
import { InputError, type Warn } from '../errors.js';
import { decoderFor } from './decoders.js';
import { encodingOf } from './encoding.js';
import { dropForbidden, FORBIDDEN } from './escape.js';

export interface DecodeOptions {
  /** Called for each fault that was repaired; never for a well-formed document. */
  warn?: Warn;
  /** The charset of HTTP's Content-Type, used if the document declares no encoding. */
  charset?: string;
  /** Also repairs what feeds get wrong (a bare `&`, HTML entities, stray bytes), with a warning. */
  lenient?: boolean;
  /** Gets the place in the decoded text of each character that was dropped or guessed. */
  onRepair?: (place: number) => void;
}

/** The XML declaration is looked for in this many bytes. */
const HEAD_BYTES = 8192;

function lineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

const withLineFeeds = (text: string): string =>
  text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;

/** Turns CRLF and CR into LF, as XML requires, and drops the characters that XML forbids. */
class Cleaner {
  line = 1;
  private pending = '';
  private kept = 0;
  private dropped = 0;

  /** The places in the next chunk at which the decoder guessed. */
  readonly guesses: number[] = [];

  constructor(
    private readonly warn: Warn,
    private readonly onRepair: DecodeOptions['onRepair'],
  ) {}

  clean(next: string, isLast: boolean): string {
    let text = this.pending + next;
    if (this.kept === 0) text = text.replace(/^\ufeff+/, '');
    const guesses = this.guesses.splice(0).map((at) => at + text.length - next.length);
    // A CR or a high surrogate at the end of a chunk waits for its other half in the next.
    this.pending = !isLast && /[\r\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    if (this.pending) text = text.slice(0, -1);
    const given = text;
    text = withLineFeeds(text);
    const clean = dropForbidden(text);
    if (this.onRepair && (guesses.length > 0 || clean.length < text.length))
      this.locate(given, guesses);
    this.kept += clean.length;
    if (clean.length < text.length) this.report(text, text.length - clean.length);
    this.line += lineBreaks(clean);
    return clean;
  }

  private locate(text: string, guesses: readonly number[]): void {
    const forbidden = [...text.matchAll(FORBIDDEN)].map(({ index }) => index);
    let [from, place] = [0, this.kept];
    for (const at of [...guesses, ...forbidden].sort((a, b) => a - b)) {
      place += dropForbidden(withLineFeeds(text.slice(from, at))).length;
      from = at;
      this.onRepair?.(place);
    }
  }

  private report(text: string, dropped: number): void {
    this.dropped += dropped;
    if (this.dropped > Math.max(this.kept, HEAD_BYTES))
      throw new InputError('the input is not text: it is mostly control characters', this.line);
    text.split('\n').forEach((line, below) => {
      if (dropForbidden(line) !== line)
        this.warn('control characters were dropped', this.line + below);
    });
  }
}

/** Decodes a document from any encoding, with LF for line ends and no control characters. */
export function decodeXml(bytes: Bytes, options: DecodeOptions = {}): AsyncGenerator<string> {
  const { warn = () => undefined, charset, lenient, onRepair } = options;
  return withHead(bytes, HEAD_BYTES, async function* (head, all) {
    const cleaner = new Cleaner(warn, onRepair);
    const lineAfter = (text: string): number =>
      cleaner.line + (text.match(/\r\n?|\n/g)?.length ?? 0);
    const decode = decoderFor(encodingOf(head, charset, warn), {
      warn: (message, before) => warn(message, lineAfter(before)),
      guess: (at) => void cleaner.guesses.push(at),
      repair(message, before) {
        if (!lenient) throw new InputError(message, lineAfter(before));
        warn(message, lineAfter(before));
      },
    });
    for await (const chunk of all) yield cleaner.clean(decode(chunk), false);
    yield cleaner.clean(decode(), true);
  });
}
