import type { ImageUse } from './image-commands.js';
import type { Token } from './tokens.js';

export interface Caption {
  readonly kind: 'caption';
  readonly tokens: readonly Token[];
  readonly labels: string[];
  readonly number?: string;
  /** A table beside a figure has its caption in the same float. */
  readonly ofTable?: boolean;
}

interface Image extends ImageUse {
  readonly kind: 'image';
  /** Where to look for it. */
  readonly folders: readonly string[];
}

/** A float, or a minipage or subfigure within one, with its contents in order. */
export interface Box {
  readonly kind: 'box';
  readonly items: (Caption | Image | Box)[];
  /** Labels that follow no caption. */
  readonly labels: string[];
  /** Makes it a panel of a figure. */
  subcaption?: Caption;
}

export interface PlacedImage extends Image {
  readonly panel?: Caption;
}

export interface TexFigure {
  readonly caption: Caption;
  readonly images: PlacedImage[];
}

export function newBox(): Box {
  return { kind: 'box', items: [], labels: [] };
}

export function newCaption(tokens: readonly Token[] = []): Caption {
  return { kind: 'caption', tokens, labels: [] };
}

/**
 * Gives each image to a caption in its own box, or else in an enclosing one: the next caption, or
 * the previous one if the box starts with a caption. Images that get none are left over.
 */
export function assignCaptions(box: Box): { figures: TexFigure[]; leftOver: PlacedImage[] } {
  const figures: TexFigure[] = [];
  let waiting: PlacedImage[] = [];
  let previous: TexFigure | undefined;
  let captionsFirst: boolean | undefined;
  const hasFigureCaption = box.items.some((item) => item.kind === 'caption' && !item.ofTable);
  for (const item of box.items) {
    if (item.kind === 'caption') {
      if (item.ofTable && hasFigureCaption) continue;
      captionsFirst ??= waiting.length === 0;
      figures.push((previous = { caption: item, images: waiting }));
      waiting = [];
      continue;
    }
    const inner = item.kind === 'box' ? assignCaptions(item) : { figures: [], leftOver: [item] };
    for (const figure of inner.figures) {
      // A caption in a box of its own stands beside its image, or in a row under a row of them.
      if (figure.images.length === 0 && !figure.caption.ofTable) {
        const row = waiting.length > 0 ? waiting.splice(0) : previous?.images.splice(1);
        figure.images.push(...(row ?? []));
        previous = figure;
      }
      figures.push(figure);
    }
    const receiver = captionsFirst && previous ? previous.images : waiting;
    for (const image of inner.leftOver) receiver.push(image);
  }
  previous?.images.push(...waiting.splice(0));
  if (figures[0]?.caption.labels.length === 0) figures[0].caption.labels.push(...box.labels);
  const panel = box.subcaption;
  return { figures, leftOver: waiting.map((image) => (panel ? { panel, ...image } : image)) };
}
