import { InputError, type Warn } from '../errors.js';
import { TreeBuilder, type OpenElement, type Select, type XmlLimits } from './builder.js';
import { excerpt, type Faults } from './faults.js';
import {
  checkComment,
  checkDoctype,
  checkInstruction,
  LONGEST_TAG,
  markupEnd,
  markupKind,
  type MarkupKind,
} from './markup.js';
import { detached, resolveReferences } from './references.js';
import { TagReader } from './tags.js';
import type { XmlElement } from './tree.js';
import { skipContent, standalone } from './verbatim.js';

interface ScanOptions {
  readonly warn: Warn;
  readonly limits: XmlLimits;
  readonly lenient: boolean;
  /** The line that the text starts on. Default: 1. */
  readonly line?: number;
  /** The places in the document where the decoder repaired a character, in rising order. */
  readonly repairs?: number[];
}

const MAX_RECORD_FAULTS = 2 ** 17;
const LESS_THAN = 0x3c;
const NEEDS_CARE = /&|]]>/;
/** Tells a tag, even a sloppy one, from text such as `<a@example.org>` or `<x, y>`. */
const TAG_LIKE =
  /^<\/?[\w:.\u00b7-\uffff-]+(?:\s+[^\s<>="']+\s*=\s*(?:(?:"[^"]*"|'[^']*')(?:[\w:]+="[^"]*")*|[^\s<>"']+))*\s*\/?>$/;

/** Splits a document into tokens, each a run of text or one item of markup, as its text arrives. */
export class Scanner {
  /** Chunks not yet scanned. Joining them gives a flat string, which is faster to scan. */
  private readonly parts: string[] = [];
  private text = '';
  /** Where the current token starts in `text`, and where `text` starts in the document. */
  private at = 0;
  private passed = 0;
  /** `recordBytes` counts from here: the open wanted element's start, or the last one's end. */
  private boundary = 0;
  /** Characters to wait for. An unfinished token is rescanned at twice its length: linear time. */
  private awaited = 0;
  private line: number;
  private nextBreak = -1;
  private faultCount = 0;
  /** Of the open verbatim element: its text in earlier chunks, and whether to skip its content. */
  private captured = '';
  private isSkipping = false;
  private sawDoctype = false;
  private textBeforeRoot?: number;
  private readonly faults: Faults;
  private readonly builder: TreeBuilder;
  private readonly tags: TagReader;

  constructor(
    select: Select,
    private readonly options: ScanOptions,
  ) {
    this.line = options.line ?? 1;
    const fail = (message: string, offset = 0): never => {
      throw new InputError(message, this.lineAt(this.at + offset));
    };
    const warn = (message: string, offset = 0): void => {
      if (++this.faultCount > MAX_RECORD_FAULTS)
        fail(`too much is wrong here to repair: ${message}`);
      // The faults of a verbatim element are reported when its text is parsed.
      if (!this.builder.isVerbatim || !this.builder.isInsideWanted)
        options.warn(message, this.lineAt(this.at + offset));
    };
    this.faults = { warn, fail, repair: options.lenient ? warn : fail };
    this.builder = new TreeBuilder(select, options.limits, this.faults);
    this.tags = new TagReader(this.builder, this.faults);
  }

  /** Yields the wanted elements that this chunk completes. */
  *write(more: string, isLast: boolean): Generator<XmlElement> {
    this.parts.push(more);
    if ((this.awaited -= more.length) > 0 && !isLast) return;
    this.text = this.parts.splice(0).join('');
    this.nextBreak = this.text.indexOf('\n');
    for (let element; (element = this.nextElement(isLast));) yield element;
    this.checkSize(this.text.length);
    if (isLast) return this.finish();
    this.lineAt(this.at);
    if (this.builder.isVerbatim && this.builder.isInsideWanted) this.captured = this.textOfWanted();
    const rest = this.text.slice(this.at);
    this.parts.push(rest);
    this.passed += this.at;
    this.at = 0;
    const room = this.boundary + this.options.limits.recordBytes - this.passed;
    this.awaited = Math.min(rest.length, room + 1 - rest.length);
  }

  private nextElement(isLast: boolean): XmlElement | undefined {
    const { text, builder } = this;
    while (this.at < text.length) {
      if (this.isSkipping) {
        const endTag = skipContent(text, this.at);
        if (endTag === 'unfinished' && !isLast) break;
        if (typeof endTag === 'number') this.at = endTag;
        this.isSkipping = false;
      }
      const end =
        text.charCodeAt(this.at) === LESS_THAN
          ? (this.tags.readFast(text, this.at, this.lineAt(this.at)) ?? this.readMarkup(isLast))
          : this.readText(isLast);
      if (end === undefined) break;
      this.at = end;
      const { finished } = builder;
      if (!finished) continue;
      this.checkSize(end, finished);
      builder.finished = undefined;
      const element = builder.isVerbatim ? this.asVerbatim(finished) : finished.element;
      this.boundary = this.passed + end;
      this.faultCount = 0;
      return element;
    }
    return undefined;
  }

  private textOfWanted(): string {
    return this.captured + this.text.slice(Math.max(this.boundary - this.passed, 0), this.at);
  }

  private asVerbatim({ tag, element, namespaces }: OpenElement): XmlElement {
    const { repairs = [] } = this.options;
    const around = (tag.declared && namespaces.outer) || namespaces;
    const text = standalone(this.textOfWanted(), tag, around);
    this.captured = '';
    const later = repairs.findIndex((place) => place >= this.passed + this.at);
    const passed = repairs.splice(0, later < 0 ? repairs.length : later);
    const isRepaired = passed.some((place) => place > this.boundary);
    return { ...element, children: [], verbatim: { text, line: element.line, isRepaired } };
  }

  /** Counts lines forward only, so `place` must never decrease. */
  private lineAt(place: number): number {
    while (this.nextBreak >= 0 && this.nextBreak < place) {
      this.line++;
      this.nextBreak = this.text.indexOf('\n', this.nextBreak + 1);
    }
    return this.line;
  }

  private checkSize(end: number, wanted = this.builder.wanted): void {
    const { recordBytes } = this.options.limits;
    if (this.passed + end - this.boundary <= recordBytes) return;
    const what = wanted ? `<${excerpt(wanted.tag.qualifiedName)}>` : 'what stands between records';
    throw new InputError(
      `${what} is larger than ${recordBytes} bytes (limits.recordBytes)`,
      wanted?.element.line ?? this.lineAt(this.at),
    );
  }

  private readText(isLast: boolean): number | undefined {
    const { text, builder, faults } = this;
    const next = text.indexOf('<', this.at);
    if (next < 0 && (!isLast || builder.open.length > 0)) return undefined;
    const end = next < 0 ? text.length : next;
    const raw = text.slice(this.at, end);
    if (builder.open.length === 0) this.readTextOutside(raw);
    else if (!NEEDS_CARE.test(raw)) builder.text(detached(raw));
    else {
      this.checkSize(end);
      builder.text(detached(resolveReferences(raw, faults)));
      if (raw.includes(']]>')) faults.warn(']]> must be written as ]]&gt;', raw.indexOf(']]>'));
    }
    return end;
  }

  private readTextOutside(raw: string): void {
    const offset = raw.search(/[^ \t\n]/);
    if (offset < 0) return;
    if (!this.builder.sawRoot) this.textBeforeRoot ??= this.lineAt(this.at + offset);
    else this.faults.repair(`text follows the root element: ${excerpt(raw.trim())}`, offset);
  }

  private readMarkup(isLast: boolean): number | undefined {
    const { text, at } = this;
    const kind = markupKind(text, at);
    if (kind === 'bare' && text.length - at < 9 && (!isLast || !text.includes('>', at)))
      return undefined;
    const end = markupEnd(kind, text, at);
    if (kind !== 'comment' && kind !== 'cdata' && (end ?? text.length) - at > LONGEST_TAG)
      this.faults.fail(`${excerpt(text.slice(at))} is longer than ${LONGEST_TAG} bytes`);
    if (end === undefined) return undefined;
    if (kind === 'tag') return this.readTag(end);
    this.readOther(kind, text.slice(at, end));
    return end;
  }

  private readTag(end: number): number {
    const { builder, at } = this;
    const raw = this.text.slice(at, end);
    const wasInside = builder.isInsideWanted;
    if (!raw.endsWith('>') || (this.options.lenient && wasInside && !TAG_LIKE.test(raw))) {
      if (raw.includes('<', 1)) this.faults.fail(`the tag ${excerpt(raw)} is malformed`);
      this.readOther('bare', '<');
      return at + 1;
    }
    if (!builder.sawRoot && this.textBeforeRoot !== undefined)
      this.options.warn('text before the root element was passed over', this.textBeforeRoot);
    this.checkSize(wasInside ? end : at);
    this.tags.read(raw, this.lineAt(at));
    if (!wasInside && (builder.isInsideWanted || builder.finished))
      this.boundary = this.passed + at;
    if (!wasInside) this.isSkipping = builder.isVerbatim && builder.isInsideWanted;
    return end;
  }

  private readOther(kind: Exclude<MarkupKind, 'tag'>, raw: string): void {
    const { builder, faults, text, at } = this;
    if (kind === 'comment') checkComment(raw, faults);
    else if (kind === 'instruction') checkInstruction(raw, this.passed + at === 0, faults);
    else if (kind === 'doctype') {
      checkDoctype(raw, !this.sawDoctype && !builder.sawRoot, faults);
      this.sawDoctype = true;
    } else if (builder.open.length === 0) this.readTextOutside(raw);
    else if (kind === 'cdata') builder.text(detached(raw.slice(9, -3)));
    else {
      const message = `a < that starts no tag must be written as &lt;: ${excerpt(text.slice(at, at + 12))}`;
      (builder.isInsideWanted ? faults.repair : faults.fail)(message);
      builder.text(raw);
    }
  }

  private finish(): void {
    const { builder, faults, text, at } = this;
    const open = builder.wanted ?? builder.open.at(-1);
    if (text.charCodeAt(at) === LESS_THAN)
      faults.fail(`the document is cut short: ${excerpt(text.slice(at))} does not end`);
    if (open) {
      const start = `<${excerpt(open.tag.qualifiedName)}> of line ${open.element.line}`;
      const rest = text.slice(at).trimEnd();
      faults.fail(`the document is cut short: ${start} is not closed`, rest.length);
    }
    if (builder.sawRoot) return;
    if (this.textBeforeRoot === undefined) faults.fail('the document is empty');
    throw new InputError('the document is not XML: it has no element', this.textBeforeRoot);
  }
}
