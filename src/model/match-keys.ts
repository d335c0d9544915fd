import { createHash } from 'node:crypto';
import { LOCAL_SOURCE, type StoredObject, type StoredRecord } from './graph.js';
import { isDataField, subfield, type DataField, type MarcField, type MarcRecord } from './marc.js';

// A match key is `SCHEME VALUE`. Keys are stored, so changing how one is made needs a migration.

export type Scheme = '970' | '035' | 'oai' | 'doi' | 'arxiv';

/** PostgreSQL cannot index long values. */
const LONGEST_VALUE = 400;

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64url').slice(0, 32);
}

function key(scheme: string, value: string): string {
  return `${scheme} ${value.length > LONGEST_VALUE ? digest(value) : value}`;
}

export function originKey(source: string, identifier: string): string {
  return key(`@${source}`, identifier);
}

/** The keys of a source's items lie between these two, since `!` is the character after the blank. */
export function keyRange(source: string): [start: string, end: string] {
  return [originKey(source, ''), `@${source}!`];
}

export function fingerprintKey(fingerprint: string): string {
  return key('input', fingerprint);
}

const DOI_LABELS = /^(?:\s|(?:urn:|info:)?doi[:/\s]|(?:https?:\/\/)?(?:dx\.|www\.)?doi\.org\/)+/;
/** A printable ASCII character as a URL writes it, except `%` itself. */
const ESCAPE = /%(?!2[05]|7f)[2-7][\da-f]/g;
/** Nearly every key is ASCII, and then needs no closer look. */
const PLAINLY_NORMAL = /^(?:doi 10\.\d+\/[!-$&-~]+|(?:035|970|oai) [ -~]*[\dA-Za-z]|arxiv [\d.]+)$/;
/** Only punctuation, perhaps after the name of a system, as in `(OCoLC)`. */
const EMPTY_NUMBER = /^(?:035 [^|]*\||970 )(?:\([^)]*\))?[^\p{L}\p{N}]*$/u;

/** The one spelling in which a key is stored and compared, or `undefined` if it names nothing. */
export function normalKey(written: string): string | undefined {
  if (PLAINLY_NORMAL.test(written)) return written;
  const name = written.normalize();
  // The subject class is no part of an old number: math.GT/0309136 is math/0309136.
  if (name.startsWith('arxiv ')) return name.replace(/\.[a-z.-]*\//, '/');
  if (!name.startsWith('doi ')) return EMPTY_NUMBER.test(name) ? undefined : name;
  const doi = name
    .slice(4)
    .replace(ESCAPE, decodeURIComponent)
    .toLowerCase()
    .replace(DOI_LABELS, '');
  return /^10\b[^/]*\/./.test(doi) ? `doi ${doi}` : undefined;
}

function writtenKey(field: DataField): string | undefined {
  const value = subfield(field, field.tag === '909' ? 'o' : 'a')?.trim();
  if (!value) return undefined;
  switch (field.tag) {
    case '970':
      return key('970', value);
    case '035':
      return key('035', `${subfield(field, '9')?.trim() ?? ''}|${value}`);
    case '909':
      return field.ind1 + field.ind2 === 'CO' ? key('oai', value) : undefined;
    case '024':
      if (subfield(field, '2')?.trim().toLowerCase() !== 'doi') return undefined;
      return key('doi', value.toLowerCase().replace(/^(doi:|https?:\/\/(dx\.)?doi\.org\/)/, ''));
    default:
      if (!/^arxiv:/i.test(value) && subfield(field, '9')?.toLowerCase() !== 'arxiv') return;
      // arXiv's report numbers carry the same `$9`, and many papers may share one.
      return /^(?:arxiv:)?(\d{4}\.\d{4,5}|[a-z.-]+\/\d{7})(?:v\d+)?$/i
        .exec(value)?.[1]
        ?.toLowerCase()
        .replace(/^/, 'arxiv ');
  }
}

const KEY_TAGS = new Set(['024', '035', '037', '909', '970']);

export function fieldKey(field: MarcField): string | undefined {
  const written = KEY_TAGS.has(field.tag) && isDataField(field) && writtenKey(field);
  return written ? normalKey(written) : undefined;
}

export function marcKeys(marc: MarcRecord): string[] {
  const keys: string[] = [];
  for (const field of marc.fields) {
    const found = fieldKey(field);
    if (found) keys.push(found);
  }
  return keys;
}

/** The start of a key, which all numbers of its system share: `970 `, `035 CDS|` or `035 |(OCoLC)`. */
export function systemOf(name: string): string {
  return /^(?:035 \|\([^)]*\)|035 [^|]*\||\S+ )/.exec(name)?.[0] ?? name;
}

/** The keys of these schemes, in the order of the schemes. */
export function keysOfSchemes(keys: readonly string[], schemes: readonly Scheme[]): string[] {
  const found: string[] = [];
  for (const scheme of schemes)
    for (const one of keys)
      if (one[scheme.length] === ' ' && one.startsWith(scheme)) found.push(one);
  return found;
}

export function recordKeys(record: StoredRecord): string[] {
  const keys = marcKeys(record.marc);
  for (const { source, identifier } of record.origins) {
    if (source !== LOCAL_SOURCE) keys.push(originKey(source, identifier));
  }
  if (record.fingerprint) keys.push(fingerprintKey(record.fingerprint));
  return keys;
}

export function objectKeys({ origin, fingerprint }: StoredObject): string[] {
  return [
    ...(origin ? [originKey(origin.source, origin.identifier)] : []),
    ...(fingerprint ? [fingerprintKey(fingerprint)] : []),
  ];
}
