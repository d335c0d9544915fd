import type { Relation } from './graph.js';
import { inLanguage } from './languages.js';
import type { MoreInfo } from './more-info.js';
import type { Part } from './views.js';

/** The relation from a part to its whole. */
export const PART_OF = 'is_part_of';

/** How many levels a compound object may have, itself included. */
export const MAX_LEVELS = 32;

/** A part relation's MoreInfo gives the part's place, as in `{"part": {"order": 3}}`. */
export function orderOf(info: MoreInfo): number | undefined {
  const order = info.part?.order;
  const number = typeof order === 'string' && order.trim() ? Number(order) : order;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}

/**
 * The ids of one whole's parts, given its relations oldest first. Parts without an order come last,
 * oldest first. If several versions of a part are related, the last that has an order decides.
 */
export function orderedParts(relations: readonly Relation[]): number[] {
  const orders = new Map<number, number>();
  for (const { from, info } of relations)
    orders.set(from.objectId, orderOf(info) ?? orders.get(from.objectId) ?? Number.MAX_VALUE);
  return [...orders].sort(([, a], [, b]) => a - b).map(([id]) => id);
}

export function titleIn(titled: Pick<Part, 'title' | 'titles'>, language: string): string {
  return inLanguage(titled.titles ?? titled.title, language);
}

/** Where an object stands in a compound object. */
export interface Place {
  /** The outermost whole, which may be the object itself. Its `parts` are the table of contents. */
  readonly root: Part;
  /** From the root down to the object's own whole. */
  readonly ancestors: readonly Part[];
  /** Its neighbours of the same type in reading order, so that paging crosses chapters. */
  readonly previous?: Part;
  readonly next?: Part;
  /** Its position among the parts of its type, from 1, and their number. */
  readonly position: number;
  readonly count: number;
}

function readingOrder(part: Part): Part[] {
  return [part, ...part.parts.flatMap(readingOrder)];
}

/** `path` leads from below the root down to the object. */
export function placeIn(root: Part, path: readonly number[]): Place {
  const ancestors: Part[] = [];
  let own = root;
  for (const id of path) {
    ancestors.push(own);
    own = own.parts.find(({ objectId }) => objectId === id) ?? own;
  }
  const peers =
    own === root
      ? [root]
      : root.parts.flatMap(readingOrder).filter(({ type }) => type === own.type);
  const at = peers.indexOf(own);
  const [previous, next] = [peers[at - 1], peers[at + 1]];
  return { root, ancestors, previous, next, position: at + 1, count: peers.length };
}
