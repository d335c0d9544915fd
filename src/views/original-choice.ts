import type { Config } from '../config/schema.js';
import { NotFoundError } from '../lib/errors.js';
import { itemOf, type ItemView } from '../model/views.js';
import { harvestedOrigins, type OriginalSummary } from './original-list.js';

// Picks one of an item's originals, or says why there is none.

export interface WantedOriginal {
  readonly prefix?: string;
  readonly source?: string;
}

/** Such as `marcxml from cds`. */
export const originalName = ({ prefix, source }: OriginalSummary): string =>
  `${prefix} from ${source}`;

/** For an item that has no original at all, or none of the part with this identifier. */
export function noOriginal(
  { sources }: Config,
  view: ItemView,
  identifier?: string,
): NotFoundError {
  const { kind, id } = itemOf(view);
  const because = (cause: string): NotFoundError =>
    new NotFoundError(`${identifier ?? `${kind} ${id}`} has no original: ${cause}`);
  const origin = harvestedOrigins(view).find(
    (one) => one.identifier === (identifier ?? one.identifier),
  );
  if (!origin && kind === 'record') return because('it was uploaded here, not harvested');
  if (!origin) return because("it was uploaded or made here, or is a harvested record's file");
  const { source, deleted, provenance } = origin;
  if (deleted) return because(`it was deleted at its source, ${source}`);
  const target = Object.hasOwn(sources, source) ? source : (provenance[0]?.baseUrl ?? source);
  return because(
    `it was harvested before originals were kept; sheaf harvest ${target} --full brings it`,
  );
}

/** The first that fits. `owner` is what the error calls the item. */
export function chooseOriginal<One extends OriginalSummary>(
  originals: readonly One[],
  { prefix, source }: WantedOriginal,
  owner: string,
): One {
  const found = originals.find(
    (one) => one.prefix === (prefix ?? one.prefix) && one.source === (source ?? one.source),
  );
  if (found) return found;
  const wanted = [prefix && ` in ${prefix}`, source && ` from ${source}`].join('');
  const present = originals.map(originalName).join(', ');
  throw new NotFoundError(`${owner} has no original${wanted}; it has ${present}`);
}
