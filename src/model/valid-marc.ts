import type { Warn } from '../lib/errors.js';
import {
  isDataField,
  type DataField,
  type MarcField,
  type MarcRecord,
  type Subfield,
} from './marc.js';

export const DEFAULT_LEADER = '00000nam a2200000 a 4500';

// What MARC21slim.xsd allows, and upper-case indicators, which Invenio's 999C5 needs.
const LEADER =
  /^[\d ]{5}[\dA-Za-z ][\dA-Za-z][\dA-Za-z ]{3}[2 ]{2}[\d ]{5}[\dA-Za-z ]{3}(4500| {4})$/;
const CONTROL_TAG = /^00[1-9A-Za-z]$/;
const DATA_TAG = /^(?!00)([\dA-Z]{3}|[\da-z]{3})$/;
const isIndicator = oneOf(/[\dA-Za-z ]/);
const isCode = oneOf(/[!-?A-{}~]/);
const CONTROL_CHARACTER = /[\0-\x08\x0b\x0c\x0e-\x1f]/;

/** A lookup table for one ASCII character: a regular expression for each subfield is too slow. */
function oneOf(characters: RegExp): (text: string) => boolean {
  const fits = Array.from({ length: 128 }, (_, code) => characters.test(String.fromCharCode(code)));
  return (text) => text.length === 1 && fits[text.charCodeAt(0)] === true;
}

function validLeader(given: string): string {
  if (LEADER.test(given)) return given;
  const leader = given.padEnd(24).replace(/[^\dA-Za-z]/g, ' ');
  const kind = leader[6] === ' ' ? DEFAULT_LEADER.slice(5, 9) : leader.slice(5, 9);
  return `00000${kind}a2200000${leader.slice(17, 20)}4500`;
}

const isValidSubfield = (subfield: Subfield): boolean =>
  isCode(subfield[0]) && !CONTROL_CHARACTER.test(subfield[1]);

function isValid(field: MarcField): boolean {
  if (!isDataField(field))
    return CONTROL_TAG.test(field.tag) && !CONTROL_CHARACTER.test(field.value);
  return (
    DATA_TAG.test(field.tag) &&
    isIndicator(field.ind1) &&
    isIndicator(field.ind2) &&
    field.subfields.length > 0 &&
    field.subfields.every(isValidSubfield)
  );
}

function validText(text: string, tag: string, warn: Warn): string {
  if (!CONTROL_CHARACTER.test(text)) return text;
  warn(`control characters were dropped from field ${tag}`);
  return text.split(CONTROL_CHARACTER).join('');
}

function validDataField(field: DataField, warn: Warn): DataField {
  const indicator = (given: string): string => {
    if (isIndicator(given)) return given;
    if (!/^[_#|\\^-]?$/.test(given.trim()))
      warn(`the indicator "${given}" of ${field.tag} became a blank`);
    return ' ';
  };
  const subfields = field.subfields.map(([code, value]): Subfield => {
    if (!isCode(code)) warn(`the subfield code "${code}" of ${field.tag} became "?"`);
    return [isCode(code) ? code : '?', validText(value, field.tag, warn)];
  });
  let tag = field.tag.toUpperCase();
  if (DATA_TAG.test(field.tag)) tag = field.tag;
  else if (!DATA_TAG.test(tag)) {
    warn(`the field "${field.tag}" has no valid tag, and is kept as 887`);
    subfields.push(['2', validText(field.tag, '887', warn)]);
    tag = '887';
  }
  return { tag, ind1: indicator(field.ind1), ind2: indicator(field.ind2), subfields };
}

function validField(field: MarcField, warn: Warn): MarcField[] {
  if (isValid(field)) return [field];
  const { tag } = field;
  if (CONTROL_TAG.test(tag)) {
    const value = isDataField(field)
      ? field.subfields.map(([, text]) => text).join(' ')
      : field.value;
    return [{ tag, value: validText(value, tag, warn) }];
  }
  // Aleph exports control fields such as FMT under tags that MARCXML allows only for data fields.
  const data = isDataField(field)
    ? field
    : { tag, ind1: ' ', ind2: ' ', subfields: [['a', field.value] as const] };
  return data.subfields.length > 0 ? [validDataField(data, warn)] : [];
}

/** Repairs a record so that it can be served as valid MARCXML, keeping all its text. */
export function validMarc(marc: MarcRecord, warn: Warn): MarcRecord {
  const fields = marc.fields.every(isValid)
    ? marc.fields
    : marc.fields.flatMap((field) => validField(field, warn));
  return marc.leader?.trim() ? { leader: validLeader(marc.leader), fields } : { fields };
}
