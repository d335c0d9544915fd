import { itemPath } from '../../model/addresses.js';
import { titleIn, type Place } from '../../model/parts.js';
import type { Part } from '../../model/views.js';
import type { Link } from './cards.js';

interface Entry extends Link {
  readonly isCurrent: boolean;
  readonly parts: readonly Entry[];
}

/** Where an object is within a compound object: breadcrumbs, contents, previous and next. */
interface Navigation {
  readonly trail: readonly Link[];
  readonly contents: Entry;
  readonly previous?: Link;
  readonly next?: Link;
  readonly position: number;
  readonly count: number;
}

/** A larger table of contents is unfolded only along the way to the current part. */
const MAX_UNFOLDED = 60;

const sizeOf = ({ parts }: Part): number => parts.reduce((sum, part) => sum + sizeOf(part), 1);

export function navigationOf(place: Place, ownId: number, language: string): Navigation {
  const link = (part: Part): Link => ({
    title: titleIn(part, language),
    path: itemPath({ kind: 'object', id: part.objectId }),
  });
  const pathToCurrent = new Set([ownId, ...place.ancestors.map(({ objectId }) => objectId)]);
  const isSmall = sizeOf(place.root) <= MAX_UNFOLDED;
  const entry = (part: Part): Entry => ({
    ...link(part),
    isCurrent: part.objectId === ownId,
    parts: isSmall || pathToCurrent.has(part.objectId) ? part.parts.map(entry) : [],
  });
  return {
    trail: place.ancestors.map(link),
    contents: entry(place.root),
    previous: place.previous && link(place.previous),
    next: place.next && link(place.next),
    position: place.position,
    count: place.count,
  };
}
