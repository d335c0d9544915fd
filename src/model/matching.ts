import type { Origin, StoredRecord } from './graph.js';
import { isDeletionMark, values, type MarcRecord } from './marc.js';
import { keysOfSchemes, marcKeys, originKey, systemOf } from './match-keys.js';
import { isWithdrawn } from './source-parts.js';

// Which stored record is an input about? A strong key names one record within one system: Sheaf's
// number, a source's identifier, 003 with 001, a 970 and an arXiv number. Records may share a weak
// key: a DOI, any other 035, or another library's OAI identifier.

/** `create` is an upload in `insert` or `insert-or-replace`, and `change` one in any other mode. */
export type Purpose = 'create' | 'change' | 'harvest';

export type Finding = 'none' | 'one' | 'distinct' | 'alike' | 'contested' | 'several';

type Action = 'create' | 'create and warn' | 'update' | 'update and warn' | 'review' | 'refuse';

/** The table under "Matching" in docs/upload.md says the same. */
// prettier-ignore
const DECISIONS: Record<Finding, Record<Purpose, Action>> = {
  // No stored record has any of the keys.
  none:      { create: 'create',          change: 'refuse', harvest: 'create' },
  // One record has every key that any record has.
  one:       { create: 'update',          change: 'update', harvest: 'update' },
  // Records share a weak key with the input, but their strong keys differ from its own.
  distinct:  { create: 'create and warn', change: 'review', harvest: 'create' },
  // Records share a key that cannot choose one here, as an arXiv number cannot in an upload.
  alike:     { create: 'create and warn', change: 'refuse', harvest: 'create and warn' },
  // The input's own number or identifier names one record, and its other keys point at others.
  contested: { create: 'review',          change: 'review', harvest: 'update and warn' },
  // The keys point at different records, or at several alike.
  several:   { create: 'review',          change: 'review', harvest: 'create and warn' },
};

/** What an input says about which record it is. */
export interface Claim {
  readonly purpose: Purpose;
  readonly marc: MarcRecord;
  /** Its own keys first, then the others in Invenio's order. */
  readonly keys: readonly string[];
  /** Name a record outright: Sheaf's number, a source's identifier, or the hash of an input. */
  readonly ownKeys: readonly string[];
  /** Its 001 with the system that its 003 names, as the key of a 035. */
  readonly numberKey?: string;
  /** It gives some fields only, so it can delete a record without being that record's last state. */
  readonly isPartial?: boolean;
  /** Only a record with its own key will do, as when a dump brings its numbers. */
  readonly needsOwnKey?: boolean;
  readonly source?: string;
  /** The keys of the source's items that the same batch deletes. */
  readonly leaving?: ReadonlySet<string>;
}

/** A stored record that has some of a claim's keys. */
export interface Hit {
  readonly record: StoredRecord;
  /** Those keys, in the claim's order. */
  readonly keys: readonly string[];
  /** All the record's keys. */
  readonly held: readonly string[];
}

export interface Decision {
  readonly finding: Finding;
  readonly action: Action;
  /** The record to update, now or once a reviewer accepts. */
  readonly chosen?: Hit;
  /** The other records that may be the same work. */
  readonly others: readonly Hit[];
}

/** How surely a hit is the input's record, surest first. */
const STANDINGS = ['own', 'strong', 'weak', 'distinct'] as const;

interface Weighed extends Hit {
  readonly standing: (typeof STANDINGS)[number];
}

const isArxiv = (key: string): boolean => key.startsWith('arxiv ');

/** Invenio's `970 $d` names the record that took this one's place. */
const hasSuccessor = (marc: MarcRecord): boolean => values(marc, '970', 'd').length > 0;

/** Whether the input names the record as its successor (`970 $d`) or as one that it absorbed (981). */
function namesAsOther({ marc, numberKey }: Claim, { record, held }: Hit): boolean {
  return [...values(marc, '970', 'd'), ...values(marc, '981', 'a')].some((number) =>
    numberKey ? held.includes(systemOf(numberKey) + number.trim()) : Number(number) === record.id,
  );
}

/** The input's strong keys by system. Where two systems disagree, the earlier one decides. */
function strongKeys({ purpose, keys, numberKey, isPartial, marc }: Claim): string[][] {
  // A correction may well be of the 970 itself, and a source's 970 is of no system that Sheaf knows.
  const systemNumbers = isPartial || purpose === 'harvest' ? [] : keysOfSchemes(keys, ['970']);
  return [numberKey ? [numberKey] : [], systemNumbers, marcKeys(marc).filter(isArxiv)];
}

function standingOf(claim: Claim, strong: readonly string[][], hit: Hit): Weighed['standing'] {
  const { record, held } = hit;
  if (hit.keys.some((key) => claim.ownKeys.includes(key))) return 'own';
  if (namesAsOther(claim, hit)) return 'distinct';
  const part = record.origins.find(({ source }) => source === claim.source);
  if (part && !part.deleted && !claim.leaving?.has(originKey(part.source, part.identifier)))
    return 'distinct';
  // An item that comes back under a new identifier may have a new 001 too.
  for (const keys of part ? strong.slice(1) : strong) {
    const system = keys[0] && systemOf(keys[0]);
    const theirs = system ? held.filter((key) => systemOf(key) === system) : [];
    if (theirs.length > 0) return theirs.some((key) => keys.includes(key)) ? 'strong' : 'distinct';
  }
  if (claim.isPartial) return 'weak';
  // A deleted duplicate shares its weak keys with the record that lives on. Neither replaces the other.
  const isNumbered = strong.slice(0, 2).flat().length > 0;
  const isOtherOfPair = claim.marc.fields.some(isDeletionMark)
    ? !record.deleted && (isNumbered || hasSuccessor(claim.marc))
    : record.deleted && hasSuccessor(record.marc);
  return isOtherOfPair ? 'distinct' : 'weak';
}

/** A harvest revives only what its source deleted, and only if no live record has such a key. */
function canJoin({ source, marc }: Claim, { record }: Hit, hits: readonly Hit[]): boolean {
  const isFromSource = (origin: Origin): boolean => origin.source === source;
  // A live record that has only this source's part is here because the same batch deletes it.
  const isLeaving = record.origins.length > 0 && record.origins.every(isFromSource);
  if (!record.deleted && !isLeaving) return true;
  return (
    hits.every((hit) => hit.record === record || hit.record.deleted) &&
    !marc.fields.some(isDeletionMark) &&
    (!record.deleted || (record.origins.some(isFromSource) && isWithdrawn(record)))
  );
}

function bySureness(a: Weighed, b: Weighed): number {
  return (
    STANDINGS.indexOf(a.standing) - STANDINGS.indexOf(b.standing) ||
    b.keys.length - a.keys.length ||
    Number(a.record.deleted) - Number(b.record.deleted)
  );
}

/** Whether the other record could be meant as well as the best one. */
function isRival(claim: Claim, best: Weighed, other: Weighed): boolean {
  const isOutranked = best.standing !== 'weak' && other.standing !== best.standing;
  if (other.record.deleted && isOutranked) return false;
  // A stored part stays where it is, so any other record with one of its keys is a duplicate.
  if (claim.purpose === 'harvest' && best.standing === 'own') return true;
  if (other.keys.some((key) => !best.keys.includes(key))) return true;
  if (other.standing === 'own') return other.keys.length === best.keys.length;
  return bySureness(best, other) === 0;
}

function weigh(claim: Claim, hits: readonly Hit[]): Omit<Decision, 'action'> {
  const isHarvest = claim.purpose === 'harvest';
  const strong = strongKeys(claim);
  const weighed = hits.map((hit): Weighed => ({
    ...hit,
    standing: standingOf(claim, strong, hit),
  }));
  const possible = weighed.filter(
    (hit) =>
      hit.standing === 'own' ||
      (hit.standing !== 'distinct' && (!isHarvest || canJoin(claim, hit, hits))),
  );
  // Invenio does not match by arXiv number, so a script expects no record to be overwritten by one.
  const canChoose = (hit: Weighed): boolean =>
    claim.needsOwnKey ? hit.standing === 'own' : isHarvest || !hit.keys.every(isArxiv);
  const [best] = possible.filter(canChoose).sort(bySureness);
  if (best) {
    const others = possible.filter((hit) => hit !== best && isRival(claim, best, hit));
    if (others.length === 0) return { finding: 'one', chosen: best, others };
    const isNamed = best.standing === 'own' && others.every(({ standing }) => standing !== 'own');
    return { finding: isNamed ? 'contested' : 'several', chosen: best, others };
  }
  const live = weighed.filter(({ record }) => !record.deleted);
  const alike = live.filter((hit) => claim.needsOwnKey || hit.keys.some(isArxiv));
  if (alike.length > 0) return { finding: 'alike', others: alike };
  const [chosen, ...others] = live;
  return { finding: chosen ? 'distinct' : 'none', chosen, others };
}

/** Whether an input's only hit leaves nothing to weigh, as with nearly every update. */
function isBeyondDoubt(claim: Claim, { record, keys }: Hit): boolean {
  if (keys[0] === claim.ownKeys[0]) return true;
  const hasAll = keys[0] === claim.numberKey || keys.length === claim.keys.length;
  return hasAll && !record.deleted && !claim.marc.fields.some(isDeletionMark);
}

/** Weighs all of an input's keys. Of hits that weigh the same, the first is chosen. */
export function decide(claim: Claim, hits: readonly Hit[]): Decision {
  const [first, second] = hits;
  const isPlain = !first || (!second && isBeyondDoubt(claim, first));
  const { finding, chosen, others } = isPlain
    ? ({ finding: first ? 'one' : 'none', chosen: first, others: [] } as const)
    : weigh(claim, hits);
  const action = DECISIONS[finding][claim.purpose];
  if (!chosen || !action.startsWith('create')) return { finding, action, chosen, others };
  return { finding, action, others: [chosen, ...others] };
}
