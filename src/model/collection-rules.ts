import { isDataField, type MarcRecord } from './marc.js';

/** Matches when every key (`source`, `type` or a MARC path such as `980$a`) has a listed value. */
type Rule = Readonly<Record<string, readonly string[]>>;

export interface MembershipRules {
  /** An item is a member when it matches one of these, and none of `except`. */
  readonly match?: readonly Rule[];
  readonly except?: readonly Rule[];
}

/** The properties of an item that rules can test. */
export interface Candidate {
  /** `record`, or an object's type. */
  readonly type: string;
  readonly sources: readonly string[];
  readonly marc?: MarcRecord;
}

interface MarcPlace {
  readonly tag: string;
  /** Absent: any. */
  readonly ind1?: string;
  readonly ind2?: string;
  readonly code?: string;
}

/** Reads `008`, `980$a`, `65017$a`, and Invenio's `980__a` and `650%%a`. */
export function marcPlace(key: string): MarcPlace | undefined {
  if (/^00[1-9]$/.test(key)) return { tag: key };
  const [, tag, indicators = '%%', code] =
    /^((?!00)[A-Z\d]{3})(?:([\w%]{2})\$?|\$)([a-z\d])$/.exec(key) ?? [];
  if (tag === undefined) return undefined;
  const [ind1, ind2] = [...indicators].map((one) =>
    one === '%' ? undefined : one.replace('_', ' '),
  );
  return { tag, ind1, ind2, code };
}

/** One key of one rule. */
interface Condition {
  readonly spec: string;
  readonly excludes: boolean;
  /** All the conditions of its rule, itself among them. */
  readonly rule: readonly Condition[];
}

/** The conditions of all rules on one key, by the value that meets them. */
interface Lookup {
  readonly exact: Map<string, Condition[]>;
  readonly patterns: (readonly [pieces: readonly string[], condition: Condition])[];
}

/** Matches a pattern that was split at its `*`s. Unlike a regular expression, never backtracks. */
function matchesGlob(text: string, pieces: readonly string[]): boolean {
  const [first = '', last = ''] = [pieces[0], pieces.at(-1)];
  if (!text.startsWith(first) || !text.endsWith(last)) return false;
  let at = first.length;
  for (const piece of pieces.slice(1, -1)) {
    const found = text.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  return at <= text.length - last.length;
}

const folded = (value: string): string => value.trim().toLowerCase().normalize();

function collect(lookup: Lookup | undefined, value: string, met: Set<Condition>): void {
  if (!lookup) return;
  const text = folded(value);
  for (const condition of lookup.exact.get(text) ?? []) met.add(condition);
  for (const [pieces, condition] of lookup.patterns)
    if (matchesGlob(text, pieces)) met.add(condition);
}

function lookupsOf(collections: Iterable<readonly [string, MembershipRules]>): Map<string, Lookup> {
  const lookups = new Map<string, Lookup>();
  const add = (spec: string, excludes: boolean, given: Rule): void => {
    const rule: Condition[] = [];
    for (const [key, values] of Object.entries(given)) {
      const condition = { spec, excludes, rule };
      const lookup: Lookup = lookups.get(key) ?? { exact: new Map(), patterns: [] };
      rule.push(condition);
      lookups.set(key, lookup);
      for (const value of values.map(folded)) {
        if (value.includes('*')) lookup.patterns.push([value.split('*'), condition]);
        else lookup.exact.set(value, [...(lookup.exact.get(value) ?? []), condition]);
      }
    }
  };
  for (const [spec, { match = [], except = [] }] of collections) {
    for (const rule of match) add(spec, false, rule);
    for (const rule of except) add(spec, true, rule);
  }
  return lookups;
}

/**
 * Returns a function that lists the collections whose rules an item matches. It looks each of the
 * item's values up in an index of the rules, so a rule that matches nothing costs nothing.
 */
export function compileRules(
  collections: Iterable<readonly [spec: string, rules: MembershipRules]>,
): (candidate: Candidate) => string[] {
  const lookups = lookupsOf(collections);
  if (lookups.size === 0) return () => [];
  const byTag = new Map<string, (readonly [MarcPlace, Lookup])[]>();
  for (const [key, lookup] of lookups) {
    const place = marcPlace(key);
    if (place) byTag.set(place.tag, [...(byTag.get(place.tag) ?? []), [place, lookup]]);
  }
  return ({ type, sources, marc }) => {
    const met = new Set<Condition>();
    collect(lookups.get('type'), type, met);
    for (const source of sources) collect(lookups.get('source'), source, met);
    for (const field of marc?.fields ?? []) {
      const places = byTag.get(field.tag);
      if (!places) continue;
      for (const [{ ind1, ind2, code }, lookup] of places) {
        if (!isDataField(field)) collect(lookup, field.value, met);
        else if ((ind1 ?? field.ind1) === field.ind1 && (ind2 ?? field.ind2) === field.ind2) {
          for (const [own, value] of field.subfields) if (own === code) collect(lookup, value, met);
        }
      }
    }
    if (met.size === 0) return [];
    const matched = [...met].filter(({ rule }) => rule.every((condition) => met.has(condition)));
    const excluded = matched.filter(({ excludes }) => excludes).map(({ spec }) => spec);
    return [...new Set(matched.map(({ spec }) => spec))].filter((spec) => !excluded.includes(spec));
  };
}
