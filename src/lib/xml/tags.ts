import sax from 'sax';
import type { TreeBuilder } from './builder.js';
import { excerpt, type Faults } from './faults.js';
import { startTag, type StartTag } from './namespaces.js';
import { detached, resolveReferences } from './references.js';

const QUOTED_VALUE = /=\s*(?:"[^"]*"|'[^']*')/g;
const MISMATCH = /^(Unexpected close tag|Unmatched closing tag)/;
const CLEAR_ENOUGH = /^(Unquoted attribute value|No whitespace between attributes)/;
const REMEMBERED = { tags: 4096, length: 512 };
/** sax never forgets a name, so a fresh parser takes over after this many characters. */
const PARSER_LIFE = 2 ** 20;
const [SLASH, GREATER_THAN] = [0x2f, 0x3e];

/**
 * Tags are parsed and matched by sax. Records repeat the same few tags, though, so there is a fast
 * lane: a start tag that sax has found faultless is not parsed again.
 */
export class TagReader {
  private parser = this.newParser();
  private parsedLength = 0;
  private readonly remembered = new Map<string, StartTag>();
  /** How many of the open elements sax knows of. The others came by the fast lane. */
  private depth = 0;
  private isCatchingUp = false;
  private current = { raw: '', line: 0, isFaultless: true, isMismatch: false };
  /** For the current tag, whose attributes have no offsets of their own. */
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

  /** Takes the tag at `at` if it is an ordinary one, and gives the place after it. */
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
    const tag = end - at <= REMEMBERED.length && this.remembered.get(text.slice(at, end));
    if (!tag || !builder.isInsideWanted) return undefined;
    this.start(tag, line);
    return end;
  }

  read(raw: string, line: number): void {
    const known = this.builder.open.length > 0 && this.remembered.get(raw);
    if (known) return this.start(known, line);
    if ((this.parsedLength += raw.length) > PARSER_LIFE)
      [this.parser, this.parsedLength, this.depth] = [this.newParser(), 0, 0];
    this.isCatchingUp = true;
    for (const { tag } of this.builder.open.slice(this.depth))
      this.parser.write(`<${tag.qualifiedName}>`);
    this.isCatchingUp = false;
    this.current = { raw, line, isFaultless: true, isMismatch: false };
    // sax would take `&nbsp;` and `&AMP;` without a word, so it hands references on as they are.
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
    if (!current.isFaultless || current.raw.length > REMEMBERED.length) return;
    if (this.remembered.size >= REMEMBERED.tags) this.remembered.clear();
    this.remembered.set(detached(current.raw), tag);
  }

  private onEnd(): void {
    // A repair stays within one wanted element, so that it cannot swallow the next.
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
    this.parser.resume();
  }
}
