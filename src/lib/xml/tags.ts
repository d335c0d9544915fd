import sax from 'sax';
import type { TreeBuilder } from './builder.js';
import { excerpt, type Faults } from './faults.js';
import { startTag, type StartTag } from './namespaces.js';
import { detached, resolveReferences } from './references.js';

const QUOTED_VALUE = /=\s*(?:"[^"]*"|'[^']*')/g;
const MISMATCH = /^(Unexpected close tag|Unmatched closing tag)/;
const CLEAR_ENOUGH = /^(Unquoted attribute value|No whitespace between attributes)/;
const CACHE_LIMITS = { tags: 4096, length: 512 };
/** sax keeps every tag name that it sees, so the parser is replaced after this many characters. */
const PARSER_LIFE = 2 ** 20;
const [SLASH, GREATER_THAN] = [0x2f, 0x3e];
/** Shared by all readers, since a harvest parses each record as a document of its own. */
const cache = new Map<string, StartTag>();

/**
 * Parses and matches tags with sax. Records repeat the same few tags, so `readFast` bypasses sax
 * for a start tag that sax has already found faultless, and for its end tag.
 */
export class TagReader {
  private parser?: sax.SAXParser;
  private parsedLength = 0;
  /** How many of the open elements sax knows of. The others were opened from the cache. */
  private depth = 0;
  private isCatchingUp = false;
  private current = { raw: '', line: 0, isFaultless: true, isMismatch: false };
  /** Reports at the start of the current tag, as sax gives no offsets for attributes. */
  private readonly faults: Faults;

  constructor(
    private readonly builder: TreeBuilder,
    faults: Faults,
  ) {
    const noting = (report: Faults['warn']) => (message: string) => {
      this.current.isFaultless = false;
      report(message);
    };
    this.faults = { ...faults, warn: noting(faults.warn), repair: noting(faults.repair) };
  }

  /** Reads the tag at `at` without sax, if possible, and returns the offset after it. */
  readFast(text: string, at: number, line: number): number | undefined {
    const { builder } = this;
    if (text.charCodeAt(at + 1) === SLASH) {
      const name = builder.open.at(-1)?.tag.qualifiedName;
      if (name === undefined || builder.open.length <= this.depth) return undefined;
      const end = at + 2 + name.length;
      if (text.charCodeAt(end) !== GREATER_THAN || !text.startsWith(name, at + 2)) return undefined;
      builder.end();
      return end + 1;
    }
    const end = text.indexOf('>', at) + 1;
    const tag = end - at <= CACHE_LIMITS.length && cache.get(text.slice(at, end));
    if (!tag || !builder.isInsideWanted) return undefined;
    this.start(tag, line);
    return end;
  }

  read(raw: string, line: number): void {
    const known = cache.get(raw);
    if (known) return this.start(known, line);
    if ((this.parsedLength += raw.length) > PARSER_LIFE || !this.parser)
      [this.parser, this.parsedLength, this.depth] = [this.newParser(), 0, 0];
    this.isCatchingUp = true;
    for (const { tag } of this.builder.open.slice(this.depth))
      this.parser.write(`<${tag.qualifiedName}>`);
    this.isCatchingUp = false;
    this.current = { raw, line, isFaultless: true, isMismatch: false };
    // sax silently accepts `&nbsp;` and `&AMP;`. Escaping `&` leaves them to `resolveReferences`.
    this.parser.write(raw.replaceAll('&', '&amp;'));
    this.parser.flush();
  }

  private start(tag: StartTag, line: number): void {
    this.builder.start(tag, line);
    if (tag.isEmpty) this.builder.end();
  }

  private newParser(): sax.SAXParser {
    const parser = sax.parser(true, { position: false });
    parser.onerror = (error) => this.onError(error.message);
    parser.onopentag = (tag) => this.onStart(tag as sax.Tag);
    parser.onclosetag = () => this.onEnd();
    return parser;
  }

  private onStart({ name, attributes, isSelfClosing }: sax.Tag): void {
    this.depth++;
    if (this.isCatchingUp) return;
    const { faults, current } = this;
    const given = Object.entries(attributes);
    if (given.length < (current.raw.match(QUOTED_VALUE)?.length ?? 0))
      faults.repair(`${excerpt(current.raw)} repeats an attribute`);
    if (current.raw.includes('<', 1)) faults.warn('a < in an attribute must be written as &lt;');
    const values = given.map(
      ([key, value]) => [key, resolveReferences(value.replace(/[\t\n]/g, ' '), faults)] as const,
    );
    const tag = startTag(name, Object.fromEntries(values), isSelfClosing, faults);
    this.builder.start(tag, current.line);
    if (!current.isFaultless || current.raw.length > CACHE_LIMITS.length) return;
    if (cache.size >= CACHE_LIMITS.tags) cache.clear();
    cache.set(detached(current.raw), tag);
  }

  private onEnd(): void {
    // Mismatched tags are repaired only inside a wanted element, so the next one is not swallowed.
    if (this.current.isMismatch && !this.builder.isInsideWanted)
      this.faults.fail(`${excerpt(this.current.raw)} comes before the end of an element inside it`);
    this.depth--;
    this.builder.end();
  }

  private onError(reason: string): void {
    const { builder, faults, current } = this;
    const tag = excerpt(current.raw);
    if (MISMATCH.test(reason)) {
      const open = builder.open.at(-1);
      const message = open
        ? `${tag} does not close <${excerpt(open.tag.qualifiedName)}> of line ${open.element.line}`
        : `${tag} closes nothing`;
      (builder.isInsideWanted ? faults.repair : faults.fail)(message);
      current.isMismatch = true;
    } else {
      const message = `the tag ${tag} is malformed: ${reason.toLowerCase()}`;
      (CLEAR_ENOUGH.test(reason) ? faults.repair : faults.fail)(message);
    }
    this.parser?.resume();
  }
}
