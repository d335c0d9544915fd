import { accessLevelOf } from '../../src/model/access-levels.js';
import {
  isDataField,
  subfield,
  subfieldValues,
  type DataField,
  type MarcRecord,
} from '../../src/model/marc.js';
import { SOURCE_RESTRICTION, strictest } from '../../src/model/source-restrictions.js';
import { embargoUntil } from './embargo-dates.js';
import { isOpenLicence } from './licences.js';

// What a source says about access is read from its record's MARC. So one set of rules serves every
// format, a plug-in's too, and a stored record that has no original.

/** One thing that a field says. */
interface Claim {
  /** `embargo` needs an `end`, which any field of the record may give. `until` holds by itself. */
  readonly kind: 'until' | 'embargo' | 'end';
  readonly restriction?: string;
}

const FOR_GOOD: Claim = { kind: 'until', restriction: SOURCE_RESTRICTION };
const EMBARGO: Claim = { kind: 'embargo' };

const DENIED =
  /\b(?:no|not|non|without|free of|kein\w*|ohne|sin|sem|sans)[ -](?:(?:known|access|any|an|under|longer|subject to) ){0,3}(?:embargo|restrict)\w*/gi;
const SAYS_EMBARGO = /\bembargo|\bsperrfrist/i;
const SAYS_CLOSED =
  /\b(?:restricted|closed|limited|campus|metadata.only)[ _-]?(?:access|only)|\baccess (?:\w+ ){0,5}(?:restricted|limited)\b|\brestricted (?:to|until)\b|^restricted\b|\bacc?ess?o (?:restri|cerrado|fechado)|\baccès (?:restreint|réservé)/i;
const SAYS_OPEN =
  /\bopen[ _-]?access|\bunrestricted|^(?:open|public|free|none)\b|\b(?:freely|publicly|openly) |\bfree (?:access|to read)|\bgeneral public|\b(?:is|are) open\b|\babierto|\baberto|\baperto|\blibre\b|\blivre\b|\bfrei|\bgratis/i;
/** Words that take "open" back: "not open to the public", "freely available after 2030". */
const QUALIFIED = /\b(?:not|nicht|only|nur|subscri\w+|members|campus|after|from \d)/i;
const UNTIL = /(?:\b(?:until|till|ends?|expires?|bis|hasta|até)(?: on| zum| el)?:? |embargoEnd\/)/i;
const EMBARGO_END = /info:eu-repo\/date\/embargoEnd\/(.*)/i;
/** A note that a converter has made of a named value, such as `local.embargo.terms: 2030`. */
const NAMED_NOTE = /^([\w.-]+): (.*)/;
const NOTHING = /^(?:no|none|false|0|n\/a)\b/i;
/** DSpace's `date.available` is the second of the deposit, unless an embargo has set it to a day. */
const TIME_OF_DAY = /T(?!00:00:00)\d\d:/;

function endsAt(date: string | undefined): Claim {
  const restriction = embargoUntil(date, 'end');
  return restriction ? { kind: 'end', restriction } : EMBARGO;
}

/** Only a date after a word such as "until" is an end: "embargoed since 2020" has none. */
function endsIn(text: string): Claim[] {
  return text
    .split(UNTIL)
    .slice(1)
    .map(endsAt)
    .filter(({ kind }) => kind === 'end');
}

/** What a term or a sentence restricts. `ends` are the dates that its field gives beside it. */
function claimsIn(text: string, ends: readonly Claim[] = []): Claim[] {
  const level = accessLevelOf(text);
  if (level === 'openAccess') return [];
  const words = text.replace(DENIED, '');
  const dated = [...ends, ...endsIn(words)];
  if (level === 'embargoedAccess' || SAYS_EMBARGO.test(words)) return [EMBARGO, ...dated];
  if (!level && !SAYS_CLOSED.test(words)) return [];
  return dated.length > 0 ? dated : [FOR_GOOD];
}

/** OpenAIRE's other terms, such as `publishedVersion`, come in the same element as its levels. */
function restrictsNothing(text: string): boolean {
  return (
    accessLevelOf(text) === 'openAccess' ||
    text.startsWith('info:eu-repo/semantics/') ||
    ((SAYS_OPEN.test(text) || text.search(DENIED) >= 0) &&
      !QUALIFIED.test(text.replace(DENIED, '')))
  );
}

function termsOf({ subfields }: DataField): string[] {
  return subfields.filter(([code]) => 'afu0'.includes(code)).map(([, value]) => value);
}

/** 506 is the field for restrictions, so it restricts unless it is known to say otherwise. */
function accessNoteClaims(field: DataField): Claim[] {
  const ends = subfieldValues(field, 'g').map(endsAt);
  const terms = termsOf(field);
  const claims = [...ends, ...terms.flatMap((term) => claimsIn(term, ends))];
  if (claims.length > 0 || field.ind1 === '0') return claims;
  if (field.ind1 !== '1' && (terms.some(restrictsNothing) || isOpenLicence(field))) return [];
  const dated = terms.flatMap(endsIn);
  return dated.length > 0 ? dated : [FOR_GOOD];
}

function noteClaims(note: string): Claim[] {
  const [, name = '', value = ''] = NAMED_NOTE.exec(note) ?? [];
  if (/(?:^|\.)available$|^pmc-release$/i.test(name)) {
    const restriction = embargoUntil(value, 'start');
    if (!restriction) return [];
    // `2030` alone does not close a file for all of 2030, but an embargo may last to its end.
    const isEnd = !TIME_OF_DAY.test(value) && /^\d{4}-\d\d-\d\d/.test(value);
    return [{ kind: isEnd ? 'end' : 'until', restriction }];
  }
  if (/embargo/i.test(name)) {
    if (NOTHING.test(value)) return [];
    return /start|begin/i.test(name) ? [EMBARGO] : [endsAt(value), ...endsIn(value)];
  }
  if (/rights|access(?!ion|ib)/i.test(name)) return claimsIn(value);
  return /^(?:embargo(?:ed)?|restricted) until |^info:eu-repo\/date\//i.test(note)
    ? claimsIn(note)
    : [];
}

function claimsOf(field: DataField): Claim[] {
  switch (field.tag) {
    case '506':
      return accessNoteClaims(field);
    case '540': {
      const ends = subfieldValues(field, 'g').map(endsAt);
      return termsOf(field).flatMap((term) => claimsIn(term, ends));
    }
    // Zenodo and InvenioRDM give the level in 542, and Zenodo an embargo's end in 942.
    case '542':
      return subfieldValues(field, 'l').flatMap((status) => claimsIn(status));
    case '500':
      return subfieldValues(field, 'a').flatMap(noteClaims);
    case '260':
    case '787':
      return field.subfields.flatMap(([, value]) => {
        const date = EMBARGO_END.exec(value)?.[1];
        return date === undefined ? [] : endsAt(date);
      });
    default:
      return [];
  }
}

/** 942 is a local field, which other systems use for other things. */
function zenodoEnds(fields: readonly DataField[]): Claim[] {
  const isEmbargoed = fields.some((one) => one.tag === '542' && subfield(one, 'l') === 'embargoed');
  return isEmbargoed
    ? fields.filter(({ tag }) => tag === '942').map((one) => endsAt(subfield(one, 'a')))
    : [];
}

/**
 * The restriction that a record states: none (empty), `embargo:DATE`, which may have ended, or
 * `source`. `concerns` says whether a 506 that names some materials in `$3` counts.
 */
export function statedRestriction(
  marc: MarcRecord,
  concerns: (materials: string) => boolean = () => true,
): string {
  const fields = marc.fields.filter(isDataField).filter((field) => {
    const materials = field.tag === '506' ? subfield(field, '3') : undefined;
    return materials === undefined || concerns(materials);
  });
  const claims = [...fields.flatMap(claimsOf), ...zenodoEnds(fields)];
  const has = (wanted: Claim['kind']): boolean => claims.some(({ kind }) => kind === wanted);
  if (has('embargo') && !has('end')) return SOURCE_RESTRICTION;
  return strictest(...claims.map(({ restriction }) => restriction));
}

/** A restriction in another system's words, such as FFT's `$r`, as a harvest sets it. */
export function fileRestriction(given: string | undefined): string | undefined {
  if (!given) return undefined;
  return embargoUntil(/^embargo:(.*)/.exec(given)?.[1], 'end') ?? SOURCE_RESTRICTION;
}
