import type { StoredFile } from './graph.js';
import { embargoEnd } from './visibility.js';

/** OpenAIRE's access levels, from the most open to the least. */
export const ACCESS_LEVELS = [
  'openAccess',
  'embargoedAccess',
  'restrictedAccess',
  'closedAccess',
] as const;
export type AccessLevel = (typeof ACCESS_LEVELS)[number];

export const LEVEL_PREFIX = 'info:eu-repo/semantics/';
export const EMBARGO_END_PREFIX = 'info:eu-repo/date/embargoEnd/';

/** By COAR's code, or by the words before `access`. */
const LEVEL_OF = new Map<string, AccessLevel>([
  ['c_abf2', 'openAccess'],
  ['open', 'openAccess'],
  ['c_f1cf', 'embargoedAccess'],
  ['embargo', 'embargoedAccess'],
  ['embargoed', 'embargoedAccess'],
  ['c_16ec', 'restrictedAccess'],
  ['restricted', 'restrictedAccess'],
  ['c_14cb', 'closedAccess'],
  ['closed', 'closedAccess'],
  ['metadataonly', 'closedAccess'],
]);

const TERM =
  /^\s*(?:\S*(?:eu-repo\/semantics|access_?rights?)\/)?(c_\w{4}|open|embargo(?:ed)?|restricted|closed|metadata[ _.-]?only)(?:[ _.-]?access)?[/.]?\s*$/i;

/** The level that a whole value names: a term of OpenAIRE, COAR or Eprints, or its label. */
export function accessLevelOf(value: string | undefined): AccessLevel | undefined {
  const term = TERM.exec(value ?? '')?.[1];
  return term ? LEVEL_OF.get(term.toLowerCase().replace(/a[ _.-]o/, 'ao')) : undefined;
}

/** When the last of these files opens, in seconds: `-Infinity` if all are open, `Infinity` if never. */
export function openingOf(files: readonly Pick<StoredFile, 'restriction'>[]): number {
  let opens = -Infinity;
  for (const { restriction } of files)
    if (restriction) opens = Math.max(opens, embargoEnd(restriction) ?? Infinity);
  return opens;
}

/**
 * An item's one access level. The file that is hardest to get decides, since a description may
 * name an embargo that has ended. Without files, the strictest level among `rights` does.
 */
export function accessLevel(
  files: readonly Pick<StoredFile, 'restriction'>[],
  rights: readonly (string | undefined)[],
): AccessLevel | undefined {
  const named = rights.map(accessLevelOf);
  if (files.length === 0) return ACCESS_LEVELS.findLast((level) => named.includes(level));
  const opens = openingOf(files);
  if (opens < Infinity) return opens === -Infinity ? 'openAccess' : 'embargoedAccess';
  // A file cannot tell these two apart, but a description can.
  return named.includes('closedAccess') ? 'closedAccess' : 'restrictedAccess';
}
