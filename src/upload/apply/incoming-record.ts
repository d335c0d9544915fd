import { InputError, type Warn } from '../../lib/errors.js';
import { ownItem, parseId } from '../../model/addresses.js';
import type { Entry, Mode } from '../../model/changes.js';
import { appendFields } from '../../model/field-modes.js';
import { marcText } from '../../model/marc-text.js';
import {
  controlValue,
  dataField,
  DELETION_MARK,
  isDeletionMark,
  isDerived,
  subfield,
  titleOf,
  type DataField,
  type MarcRecord,
} from '../../model/marc.js';
import {
  digest,
  fieldKey,
  fingerprintKey,
  keysOfSchemes,
  marcKeys,
  originKey,
} from '../../model/match-keys.js';
import { membershipField } from '../../model/membership.js';
import { validMarc } from '../../model/valid-marc.js';
import type { Rules } from './context.js';

/** An entry's record, validated and with its match keys. It is built before the transaction. */
export interface IncomingRecord {
  /** Valid, and without 001, 003 and 005. */
  readonly marc: MarcRecord;
  /** Its leader says that it is deleted and it has no title, so the stored description stays. */
  readonly isTombstone: boolean;
  /** Added in every mode: another system's 001 as 035, links to files, a deposit's collection. */
  readonly additions: readonly DataField[];
  /** The record number that the input claims in this library. */
  readonly ownId?: number;
  /** Its 001 as the 035 that mode `insert` would make of it. */
  readonly numberAs035?: DataField;
  /** The key of that 035. */
  readonly numberKey?: string;
  /** The record that an OAI identifier of this library names in its `909CO $o`. */
  readonly oaiNumber?: { readonly key: string; readonly id: number };
  /** Its 005, unless that is another system's. */
  readonly revision?: string;
  /** The match keys to look up: its own, then the others in Invenio's order. */
  readonly keys: readonly string[];
  /** Its identifier at its source, or else the hash of an input that has no other key. */
  readonly ownKeys: readonly string[];
  readonly fingerprint?: string;
}

export const CONTROL_NUMBERS = ['001', '003', '005'];

/** A hash of an input that ignores line numbers and file locations. */
export function inputDigest(input: unknown): string {
  const incidental = ['line', 'location'];
  return digest(
    JSON.stringify(input, (key, value: unknown) => (incidental.includes(key) ? undefined : value)),
  );
}

/** The record number that an entry claims in this library. */
export function ownNumber(
  entry: Entry,
  marc: MarcRecord,
  mode: Mode,
  namespace: string,
): number | undefined {
  const { id, identifier } = entry.record ?? {};
  if (entry.origin) return undefined;
  if (id !== undefined) return id;
  if (identifier !== undefined) return ownItem(namespace, identifier)?.id;
  const number = controlValue(marc, '001')?.trim();
  const system = controlValue(marc, '003')?.trim() || namespace;
  if (mode === 'insert' || !number || system !== namespace) return undefined;
  return parseId(number.replace(/^0+/, ''));
}

/** Refuses the MARC served for one of our objects: uploading it would make a spurious record. */
function refuseOwnObject({ fields }: MarcRecord, namespace: string): void {
  for (const field of fields) {
    if (field.tag !== '035' || !isDerived(field)) continue;
    const item = ownItem(namespace, subfield(field, 'a') ?? '');
    if (item?.kind !== 'object') continue;
    throw new InputError(
      `this is the short record of object ${item.id}, not a record; to change the object, upload its METS`,
    );
  }
}

/**
 * MARC 21 marks a deleted record with `d` in Leader/05. Sheaf keeps Invenio's mark in its place, so
 * that taking one mark away brings a record back.
 */
function withLeaderAsMark(marc: MarcRecord, mode: Mode): MarcRecord {
  const { leader, fields } = marc;
  if (leader?.[5] !== 'd' || mode === 'delete') return marc;
  return {
    leader: `${leader.slice(0, 5)}c${leader.slice(6)}`,
    fields: fields.some(isDeletionMark) ? fields : appendFields(fields, [DELETION_MARK]),
  };
}

function oaiNumberIn(keys: readonly string[], namespace: string): IncomingRecord['oaiNumber'] {
  for (const key of keys) {
    const item = key.startsWith('oai ') ? ownItem(namespace, key.slice(4)) : undefined;
    if (item?.kind === 'record') return { key, id: item.id };
  }
  return undefined;
}

/** The first is stored. Earlier releases hashed text as it came, not in Unicode's composed form. */
function fingerprints(marc: MarcRecord, brought: readonly DataField[], entry: Entry): string[] {
  const text = marcText(marc);
  const composed = text.normalize();
  return (composed === text ? [text] : [composed, text]).map((one) =>
    inputDigest([one, brought, entry.operations]),
  );
}

export function incomingRecord(
  entry: Entry,
  { mode, match = [], collection }: Rules,
  namespace: string,
  warn: Warn,
): IncomingRecord | undefined {
  if (!entry.record?.marc) return undefined;
  const given = validMarc(entry.record.marc, warn);
  if (!entry.origin) refuseOwnObject(given, namespace);
  const fields = given.fields.filter(({ tag }) => !CONTROL_NUMBERS.includes(tag));
  const marc = withLeaderAsMark({ ...given, fields }, mode);
  const isTombstone = given.leader?.[5] === 'd' && titleOf(given) === undefined;
  const ownId = ownNumber(entry, given, mode, namespace);
  const number = controlValue(given, '001')?.trim();
  const system = controlValue(given, '003')?.trim() || entry.origin?.source;
  const numberAs035 = number ? dataField('035', ['a', number], ['9', system]) : undefined;
  const moved = numberAs035 && ownId === undefined ? [numberAs035] : [];
  const links = entry.record.links ? validMarc({ fields: entry.record.links }, warn).fields : [];
  const brought = [...moved, ...(links as DataField[])];
  const additions = collection === undefined ? brought : [...brought, membershipField(collection)];
  const content = { marc, isTombstone, additions };
  if (entry.origin) {
    const ownKeys = [originKey(entry.origin.source, entry.origin.identifier)];
    if (match.length === 0) return { ...content, ownKeys, keys: ownKeys };
    const keys = [...ownKeys, ...keysOfSchemes(marcKeys(marc), match)];
    return { ...content, numberKey: numberAs035 && fieldKey(numberAs035), ownKeys, keys };
  }
  const numberKey = numberAs035 && fieldKey(numberAs035);
  const keys = keysOfSchemes(marcKeys(marc), ['970', '035', 'oai', 'doi', 'arxiv']);
  if (numberKey) keys.unshift(numberKey);
  const isForeign = moved.length > 0 || (system ?? namespace) !== namespace;
  const revision = isForeign ? undefined : controlValue(given, '005')?.trim();
  if (ownId !== undefined || keys.some((key) => !key.startsWith('arxiv '))) {
    const oaiNumber = oaiNumberIn(keys, namespace);
    return { ...content, ownId, numberAs035, numberKey, oaiNumber, revision, keys, ownKeys: [] };
  }
  if (marc.fields.length + brought.length + entry.operations.length === 0) {
    throw new InputError('the record has no fields');
  }
  const hashes = fingerprints(marc, brought, entry);
  const ownKeys = hashes.map(fingerprintKey);
  return { ...content, revision, fingerprint: hashes[0], ownKeys, keys: [...ownKeys, ...keys] };
}
