import { withHead, type Bytes } from '../bytes.js';
import { InputError, type Warn } from '../errors.js';
import { decoderFor } from './decoders.js';
import { encodingOf } from './encoding.js';
import { dropForbidden } from './escape.js';

export type { Bytes };

export interface DecodeOptions {
  /** Hears of each fault that was repaired. A document that is well-formed gives none. */
  warn?: Warn;
  /** The encoding that the transport named, for a document that names none itself. */
  charset?: string;
  /** Also repairs what feeds get wrong (a bare `&`, HTML entities, stray bytes), with a warning. */
  lenient?: boolean;
}

/** How far into a document its declaration is looked for. */
const HEAD_BYTES = 8192;

function lineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Turns CRLF and CR into LF, as XML requires, and drops the characters that XML cannot hold. */
class Cleaner {
  line = 1;
  private held = '';
  private kept = 0;
  private dropped = 0;

  constructor(private readonly warn: Warn) {}

  clean(next: string, isLast: boolean): string {
    let text = this.held + next;
    if (this.kept === 0) text = text.replace(/^\ufeff+/, '');
    // These two may be the first half of something.
    this.held = !isLast && /[\r\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    if (this.held) text = text.slice(0, -1);
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
    const clean = dropForbidden(text);
    this.kept += clean.length;
    if (clean.length < text.length) this.report(text, text.length - clean.length);
    this.line += lineBreaks(clean);
    return clean;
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

/** A document's text, in whatever encoding it came, with LF for line ends and no control characters. */
export function decodeXml(bytes: Bytes, options: DecodeOptions = {}): AsyncGenerator<string> {
  const { warn = () => undefined, charset, lenient } = options;
  return withHead(bytes, HEAD_BYTES, async function* (head, all) {
    const cleaner = new Cleaner(warn);
    const lineAfter = (text: string): number =>
      cleaner.line + (text.match(/\r\n?|\n/g)?.length ?? 0);
    const decode = decoderFor(encodingOf(head, charset, warn), {
      warn: (message, before) => warn(message, lineAfter(before)),
      repair(message, before) {
        if (!lenient) throw new InputError(message, lineAfter(before));
        warn(message, lineAfter(before));
      },
    });
    for await (const chunk of all) yield cleaner.clean(decode(chunk), false);
    yield cleaner.clean(decode(), true);
  });
}
