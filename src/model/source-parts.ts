import type { Warn } from '../lib/errors.js';
import { groupBy, without } from '../lib/plain-data.js';
import { appendFields } from './field-modes.js';
import type { Origin, StoredRecord } from './graph.js';
import { fieldText, sameMarc } from './marc-text.js';
import {
  dataField,
  isDataField,
  isDeletionMark,
  titleOf,
  type MarcField,
  type MarcRecord,
} from './marc.js';
import { marcKeys } from './match-keys.js';

// A source's part is the MARC that the source last gave for a record. The record is its parts
// combined, plus cataloguers' edits. Edits are not stored: they are the difference between the two.

const AUTHOR_TAGS = ['100', '700'];
const UNREPEATABLE = /^(00.|040|1[013].|24[05])$/;

/** `$9` tells this from a cataloguer's deletion, which stays if the source restores the record. */
const WITHDRAWN = dataField('980', ['c', 'DELETED'], ['9', 'source']);

export function sameTitle(a: MarcRecord, b: MarcRecord): boolean {
  return titleOf(a)?.normalize().toLowerCase() === titleOf(b)?.normalize().toLowerCase();
}

/** Adds what a later source knows and the earlier ones do not. */
function join(first: MarcRecord, later: MarcRecord): MarcRecord {
  const tags = new Set(first.fields.map(({ tag }) => tag));
  const hasAuthors = AUTHOR_TAGS.some((tag) => tags.has(tag));
  const keys = marcKeys(first);
  const added = later.fields.flatMap((field): MarcField[] => {
    if (AUTHOR_TAGS.includes(field.tag)) return hasAuthors ? [] : [field];
    if (field.tag === '245' && tags.has('245') && isDataField(field)) {
      return sameTitle(first, later) ? [] : [{ ...field, tag: '246', ind1: ' ', ind2: ' ' }];
    }
    if (UNREPEATABLE.test(field.tag) && tags.has(field.tag)) return [];
    return marcKeys({ fields: [field] }).some((key) => keys.includes(key)) ? [] : [field];
  });
  return { ...first, fields: appendFields(first.fields, added) };
}

/** Combines the parts into one record, which is deleted only if every part is. */
export function combineParts(origins: readonly Origin[]): MarcRecord {
  const live = origins.filter((origin) => !origin.deleted);
  const parts = (live.length > 0 ? live : origins).flatMap((origin) => origin.marc ?? []);
  const whole = parts.reduce(join);
  if (live.length > 0 || whole.fields.some(isDeletionMark)) return whole;
  return { ...whole, fields: appendFields(whole.fields, [WITHDRAWN]) };
}

/** Whether its sources deleted the record, and no cataloguer did. */
export function isWithdrawn({ origins, marc }: StoredRecord): boolean {
  if (origins.length === 0 || origins.some(({ deleted }) => !deleted)) return false;
  return !without(marc.fields, combineParts(origins).fields, fieldText).some(isDeletionMark);
}

/** Merges the fields of one tag that both a cataloguer (`edited`) and a source (`next`) changed. */
function mergeTag(
  base: MarcField[],
  edited: MarcField[],
  next: MarcField[],
  warn: Warn,
): MarcField[] {
  const result = [...edited];
  const position = (field: MarcField | undefined): number =>
    field ? result.findIndex((other) => fieldText(other) === fieldText(field)) : -1;
  const withdrawn = without(base, next, fieldText);
  // A changed field looks like one removed and one added, so the two lists are paired in order.
  for (const field of without(next, base, fieldText)) {
    const old = withdrawn.shift();
    const place = position(old);
    if (position(field) >= 0) {
      if (place >= 0) result.splice(place, 1);
    } else if (place >= 0) result[place] = field;
    else if (
      old
        ? without(edited, base, fieldText).length > 0
        : UNREPEATABLE.test(field.tag) && result.length > 0
    ) {
      warn(`the source changed ${field.tag}, which was corrected here; the correction stays`);
    } else {
      const before = position(next[next.indexOf(field) - 1]);
      result.splice(before >= 0 ? before + 1 : result.length, 0, field);
    }
  }
  return without(result, withdrawn, fieldText);
}

/** A three-way merge: applies the edits that led from `base` to `edited` to `next`. */
export function keepEdits(
  base: MarcRecord,
  edited: MarcRecord,
  next: MarcRecord,
  warn: Warn,
): MarcRecord {
  if (sameMarc(base, edited)) return next;
  const [was, mine, theirs] = [base, edited, next].map((marc) =>
    groupBy(marc.fields, ({ tag }) => tag),
  );
  const tags = [...new Set([...edited.fields, ...next.fields].map(({ tag }) => tag))].sort();
  const fields = tags.flatMap((tag) => {
    const [old = [], local = [], remote = []] = [was, mine, theirs].map((group) => group?.get(tag));
    if (sameMarc({ fields: old }, { fields: local })) return remote;
    return sameMarc({ fields: old }, { fields: remote })
      ? local
      : mergeTag(old, local, remote, warn);
  });
  return { leader: edited.leader === base.leader ? next.leader : edited.leader, fields };
}
