import { posix } from 'node:path';
import { InputError } from '../../lib/errors.js';
import { Counters } from './counters.js';
import { Equations } from './equations.js';
import { IMPORT_FOLDER } from './expansion.js';
import {
  newBox,
  newCaption,
  assignCaptions,
  type Box,
  type Caption,
  type TexFigure,
} from './floats.js';
import { readImages, type ImageUse } from './image-commands.js';
import type { Numbers, Target } from './prose.js';
import { TokenInput, type Budget } from './token-input.js';
import { fileNameOf, PARAGRAPH, textOf, type Token } from './tokens.js';

const FIGURE = /^(?:(?:wrap|sideways|SC|margin|floating|teaser|FP)?figure|figwindow|plate)\*?$/;
const TABLE = /^(?:wrap|sideways|SC|long|deluxe)?table\*?$|^algorithm\*?$/;
const PANEL = /^(?:subfigure|subtable|subcaptionblock)$/;
const BOX = /^(?:minipage|center|strip)$/;
const BLANK_OR_LABEL = /^(?: |\\par|\\label)$/;
const END_OF_ARGUMENT = '\\end{ }';
const MAX_NESTING = 50;
const MAX_PIECES = 10_000;
/** How many tokens may separate an image from its caption when no environment groups them. */
const LOOSE_REACH = 40;

interface OpenBox {
  readonly box: Box;
  readonly end: Token;
  /** The kind of float that it is or lies in. */
  readonly float?: 'figure' | 'table';
  /** What a `\label` now names. */
  labels: string[];
}

/** Splits an expanded document into its figures, its running text, and its labels' numbers. */
export function readLayout(
  tokens: readonly Token[],
  root: string,
  budget: Budget,
): { figures: TexFigure[]; prose: Token[]; numbers: Numbers } {
  const layout = new Layout(new TokenInput(budget, tokens), root);
  layout.read();
  return { figures: layout.figures, prose: layout.prose, numbers: layout.numbers() };
}

class Layout {
  readonly figures: TexFigure[] = [];
  readonly prose: Token[] = [];
  private readonly counters = new Counters();
  private readonly equations = new Equations(this.counters);
  /** Tables and headings. Their labels may follow later. */
  private readonly targets: (Target & { readonly labels: string[] })[] = [];
  /** The labels of a heading that no text has followed yet. */
  private headingLabels: string[] | undefined;
  private readonly open: OpenBox[] = [];
  /** The images and captions that are in no environment. */
  private loose = looseBox();
  private looseSince = 0;
  private graphicsPath: string[] = [];
  private folder: string;
  private isLatex = false;
  private pieces = 0;

  constructor(
    private readonly input: TokenInput,
    private readonly root: string,
  ) {
    this.folder = root;
  }

  read(): void {
    for (let token; (token = this.input.next()) !== undefined;) {
      this.equations.see(token, this.input);
      if (!BLANK_OR_LABEL.test(token)) this.headingLabels = undefined;
      const handled =
        token.startsWith('\\') &&
        (this.environment(token) ||
          this.image(token) ||
          this.caption(token) ||
          this.panel(token) ||
          this.structure(token) ||
          this.counters.handle(token, this.input));
      if (!handled && !this.current.float) this.prose.push(token);
      if (this.prose.length - this.looseSince > LOOSE_REACH) this.collectLoose();
    }
    while (this.open.length > 0) this.close();
    this.collectLoose();
  }

  numbers(): Numbers {
    const numbers = new Map<string, Target>();
    for (const [label, number] of this.equations.numbers)
      numbers.set(label, { kind: 'Equation', number });
    for (const { labels, ...target } of this.targets)
      for (const label of labels) numbers.set(label, target);
    return numbers;
  }

  private get current(): OpenBox {
    return this.open.at(-1) ?? this.loose;
  }

  private add(item: Box['items'][number]): void {
    if (++this.pieces > MAX_PIECES)
      throw new InputError('its TeX has too many images and captions');
    this.current.box.items.push(item);
    this.looseSince = this.prose.length;
  }

  private environment(token: Token): boolean {
    const [, edge, name = ''] = /^\\(begin|end)\{(.*)\}$/.exec(token) ?? [];
    if (edge === 'end') {
      const depth = this.open.findLastIndex(({ end }) => end === token);
      while (depth >= 0 && this.open.length > depth) this.close();
      return depth >= 0;
    }
    const float = FIGURE.test(name) ? 'figure' : TABLE.test(name) ? 'table' : undefined;
    if (!float && !PANEL.test(name) && !BOX.test(name)) return false;
    // Centring within a float groups nothing.
    if (name === 'center' && this.open.length > 0) return true;
    if (float) this.collectLoose();
    this.input.optionals();
    this.begin(`\\end{${name}}`, float, PANEL.test(name) ? newCaption() : undefined);
    return true;
  }

  private begin(end: Token, float?: OpenBox['float'], subcaption?: Caption): void {
    if (this.open.length >= MAX_NESTING) throw new InputError('its TeX nests floats too deeply');
    const box = { ...newBox(), subcaption };
    if (!float) this.add(box);
    const labels = subcaption?.labels ?? box.labels;
    this.open.push({ box, end, float: float ?? this.current.float, labels });
    if (!this.current.float) this.prose.push(PARAGRAPH);
  }

  private close(): void {
    const closed = this.open.pop();
    if (closed && this.current.box.items.at(-1) !== closed.box) {
      this.collect(closed.box, closed.float === 'figure');
    }
    this.looseSince = this.prose.length;
  }

  private collect(box: Box, keepsUncaptioned: boolean): void {
    const { figures, leftOver } = assignCaptions(box);
    this.figures.push(...figures.filter(({ caption }) => !caption.ofTable));
    if (keepsUncaptioned && leftOver.length > 0) {
      this.figures.push({ caption: { ...newCaption(), labels: box.labels }, images: leftOver });
    }
  }

  /**
   * In LaTeX an uncaptioned image outside a float is a logo. Plain TeX has no floats, so keep it.
   */
  private collectLoose(): void {
    if (this.open.length > 0 || this.loose.box.items.length === 0) return;
    this.collect(this.loose.box, !this.isLatex);
    this.loose = looseBox();
  }

  private image(token: Token): boolean {
    if (token === IMPORT_FOLDER) this.folder = this.input.argument().join('');
    else if (token === '\\graphicspath') {
      const folders = textOf(this.input.argument()).split(/[{}]/);
      this.graphicsPath = folders
        .map((folder) => folder.trim())
        .filter(Boolean)
        .slice(0, 30);
    } else {
      const isAmbiguous = token === '\\fig' && !this.current.float;
      const uses = isAmbiguous ? undefined : readImages(token, this.input);
      for (const use of uses ?? []) this.addImage(use);
      return uses !== undefined;
    }
    return true;
  }

  private addImage(use: ImageUse): void {
    const folders = [...new Set([this.folder, this.root])].flatMap((base) =>
      ['', ...this.graphicsPath].map((folder) => posix.join(base, folder)),
    );
    const image = { kind: 'image' as const, ...use, folders };
    if (use.caption) this.add({ ...newBox(), items: [image], subcaption: newCaption(use.caption) });
    else this.add(image);
  }

  private caption(token: Token): boolean {
    const { input, current } = this;
    if (token === '\\label') {
      const label = textOf(input.argument());
      if (current.labels.length < 20) current.labels.push(label);
      this.headingLabels?.push(label);
      this.equations.label(label);
      return true;
    }
    if (!/^\\(caption(of)?|(fig|table|sub)caption)$/.test(token)) return false;
    const starred = input.take('*');
    const type = token === '\\captionof' ? textOf(input.argument()) : current.float;
    const short = fileNameOf(input.optional());
    // Old AASTeX lists captions at the end, each with its file.
    if (token === '\\figcaption' && /\.e?ps$/.test(short)) this.addImage({ name: short });
    const caption = this.labelled(input.argument());
    const panel = this.open.findLast(({ box }) => box.subcaption)?.box;
    if (token === '\\subcaption' || panel) this.addSubcaption(caption, panel);
    else if (token !== '\\figcaption' && type !== 'figure') {
      if (type === 'table' && !starred) this.numberTable(caption);
      this.add({ ...caption, ofTable: true });
    } else this.add({ ...caption, number: starred ? undefined : this.counters.next('figure') });
    current.labels = caption.labels;
    return true;
  }

  private numberTable({ labels }: Caption): void {
    const { box, end } = this.current;
    const isContinued =
      end.includes('longtable') && box.items.some(({ kind }) => kind === 'caption');
    if (isContinued || this.open.some((one) => one.end.includes('algorithm'))) return;
    this.targets.push({ kind: 'Table', number: this.counters.next('table'), labels });
  }

  /** Outside a subfigure, a subcaption makes a panel of the images just before it. */
  private addSubcaption(subcaption: Caption, panel: Box | undefined): void {
    const { box } = this.current;
    const start = box.items.findLastIndex((item) => item.kind !== 'image') + 1;
    const items = panel ? [] : box.items.splice(start);
    subcaption.labels.push(...(panel?.subcaption?.labels ?? []));
    if (items.length > 0) this.add({ ...newBox(), items, subcaption });
    else (panel ?? box).subcaption = subcaption;
  }

  private panel(token: Token): boolean {
    const { input } = this;
    let subcaption;
    if (/^\\sub(figure|float|top|bottom)$/.test(token)) {
      subcaption = this.labelled(input.optionals().at(-1) ?? []);
    } else if (token === '\\subcaptionbox') {
      input.take('*');
      input.optional();
      subcaption = this.labelled(input.argument());
    } else if (token === '\\parbox' && this.current.float) {
      input.optionals();
      input.argument();
    } else return false;
    input.optionals();
    input.push([...input.argument(), END_OF_ARGUMENT]);
    this.begin(END_OF_ARGUMENT, undefined, subcaption);
    return true;
  }

  /** A caption, with the labels in its text taken out of it. */
  private labelled(tokens: readonly Token[]): Caption {
    const input = new TokenInput({ tokens: 50 * tokens.length + 50 }, tokens);
    const [text, labels]: [Token[], string[]] = [[], []];
    for (let token; (token = input.next()) !== undefined;) {
      if (token === '\\label') labels.push(textOf(input.argument()));
      else text.push(token);
    }
    return { ...newCaption(text), labels: labels.slice(0, 20) };
  }

  private structure(token: Token): boolean {
    if (token === '\\begin{document}') {
      this.isLatex = true;
      this.prose.length = 0;
    } else if (/^\\(chapter|(sub)*section|paragraph)$/.test(token)) {
      this.heading(token.slice(1));
      this.prose.push(PARAGRAPH);
      this.collectLoose();
    } else return false;
    return true;
  }

  private heading(level: string): void {
    const { input, counters } = this;
    const isNumbered = !input.take('*') && level !== 'paragraph';
    input.optional();
    const { labels } = this.labelled(input.argument());
    if (!isNumbered) return;
    const kind =
      level === counters.lettered ? 'Appendix' : level === 'chapter' ? 'Chapter' : 'Section';
    this.targets.push({ kind, number: counters.next(level), labels });
    this.headingLabels = labels;
  }
}

function looseBox(): OpenBox {
  return { box: newBox(), end: '', labels: [] };
}
