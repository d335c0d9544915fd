import type { OaiClient } from '../../oai/client/client.js';
import { askOnce, type Session } from './session.js';

/** Some repositories have a set for each of their users. */
const MAX_SETS = 10_000;
const MAX_SUGGESTIONS = 5;

function sharedStart(one: string, other: string): number {
  const [a, b] = [one.toLowerCase(), other.toLowerCase()];
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/**
 * A misspelt set gets the same `noRecordsMatch` as an empty one. This gives a warning when
 * ListSets lacks the set, and nothing when it has it or cannot tell.
 */
export function warningOfUnknownSet(session: Session, set: string): Promise<string | undefined> {
  return askOnce(session, async (client) => {
    const specs: string[] = [];
    for await (const { spec } of client.listSets()) {
      if (spec === set || spec.startsWith(`${set}:`) || specs.length >= MAX_SETS) return undefined;
      specs.push(spec);
    }
    if (specs.length === 0) return 'it is empty, and the source lists no sets';
    const nearest = specs
      .sort((a, b) => sharedStart(b, set) - sharedStart(a, set))
      .slice(0, MAX_SUGGESTIONS);
    const more = specs.length - nearest.length;
    return `the source lists no such set; it has ${nearest.join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
  });
}

/** Pairs of spec and name. */
export async function setNames(client: OaiClient): Promise<[string, string][]> {
  const names: [string, string][] = [];
  for await (const { spec, name } of client.listSets())
    if (names.push([spec, name]) >= MAX_SETS) break;
  return names;
}
