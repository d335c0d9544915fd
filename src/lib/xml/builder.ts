import type { Limits } from '../limits.js';
import { excerpt, type Faults } from './faults.js';
import {
  BUILT_IN,
  checkPrefixedAttributes,
  namespaceOf,
  type Namespaces,
  type StartTag,
} from './namespaces.js';
import type { XmlElement, XmlNode } from './tree.js';

/**
 * Decides at a start tag whether the element is wanted, and so built as a tree. Called for every
 * element outside a wanted one. May throw to end the reading. With `verbatim`, the element comes
 * as its text, in the key of that name.
 */
export type Select = (
  element: XmlElement,
  ancestors: readonly XmlElement[],
) => boolean | 'verbatim';

export type XmlLimits = Pick<Limits, 'recordBytes' | 'nesting'>;

export interface OpenElement {
  readonly tag: StartTag;
  readonly element: Omit<XmlElement, 'children'> & { children: XmlNode[] };
  readonly namespaces: Namespaces;
}

/** Builds the trees of the wanted elements, and keeps nothing of the rest. */
export class TreeBuilder {
  readonly open: OpenElement[] = [];
  sawRoot = false;
  /** The wanted element that has just ended, for the caller to take. */
  finished?: OpenElement;
  /** The open or finished wanted element is wanted as text. */
  isVerbatim = false;
  private wantedDepth = Infinity;
  private elementCount = 0;
  /** `recordBytes` alone does not bound memory: `<a/>` is four bytes, but a whole object here. */
  private readonly maxElements: number;

  constructor(
    private readonly select: Select,
    private readonly limits: XmlLimits,
    private readonly faults: Faults,
  ) {
    this.maxElements = Math.max(Math.floor(limits.recordBytes / 32), 2 ** 16);
  }

  get isInsideWanted(): boolean {
    return this.open.length > this.wantedDepth;
  }

  get wanted(): OpenElement | undefined {
    return this.open[this.wantedDepth];
  }

  start(tag: StartTag, line: number): void {
    const { open, faults } = this;
    const parent = open.at(-1);
    if (!parent && this.sawRoot)
      faults.fail(`<${excerpt(tag.qualifiedName)}> is a second root element; XML has only one`);
    if (open.length >= this.limits.nesting)
      faults.fail(`elements are nested deeper than ${this.limits.nesting} (limits.nesting)`);
    const outer = parent?.namespaces ?? BUILT_IN;
    const namespaces = tag.declared ? { declared: tag.declared, outer } : outer;
    const namespace =
      parent && !tag.declared && parent.tag.prefix === tag.prefix
        ? parent.element.namespace
        : namespaceOf(tag.prefix, namespaces, faults);
    if (tag.prefixed.length > 0) checkPrefixedAttributes(tag, namespaces, faults);
    const element = { name: tag.name, namespace, attributes: tag.attributes, children: [], line };
    if (this.isInsideWanted) {
      if (++this.elementCount > this.maxElements)
        faults.fail(`a record has more than ${this.maxElements} elements (limits.recordBytes)`);
      parent?.element.children.push(element);
    } else {
      this.sawRoot = true;
      this.elementCount = 0;
      const ancestors = open.map((ancestor) => ancestor.element);
      const choice = this.select(element, ancestors);
      this.isVerbatim = choice === 'verbatim';
      if (choice) this.wantedDepth = open.length;
    }
    open.push({ tag, element, namespaces });
  }

  text(text: string): void {
    const element = this.open.at(-1)?.element;
    if (!element || !text || !this.isInsideWanted) return;
    const { children } = element;
    const last = children.at(-1);
    // Most elements have one text child, and V8's first `push` would allocate 17 slots.
    if (last === undefined) element.children = [text];
    else if (typeof last === 'string') children[children.length - 1] = last + text;
    else children.push(text);
  }

  end(): void {
    const closed = this.open.pop();
    if (this.open.length !== this.wantedDepth) return;
    this.finished = closed;
    this.wantedDepth = Infinity;
  }
}
