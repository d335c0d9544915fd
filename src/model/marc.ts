export type Subfield = readonly [code: string, value: string];

interface ControlField {
  readonly tag: string;
  readonly value: string;
}

export interface DataField {
  readonly tag: string;
  readonly ind1: string;
  readonly ind2: string;
  readonly subfields: readonly Subfield[];
}

export type MarcField = ControlField | DataField;

export interface MarcRecord {
  readonly leader?: string;
  readonly fields: readonly MarcField[];
}

export function isDataField(field: MarcField): field is DataField {
  return 'subfields' in field;
}

/**
 * Builds a field from Invenio's notation, such as `245` or `0247_`. Subfields without a value are
 * left out; `marcRecord` leaves out a field that has none left.
 */
export function dataField(
  spec: string,
  ...subfields: (readonly [code: string, value: string | undefined])[]
): DataField {
  return {
    tag: spec.length === 3 ? spec : spec.slice(0, 3),
    ind1: indicator(spec[3]),
    ind2: indicator(spec[4]),
    // `filter` leaves room for 17 members, and a harvest keeps thousands of fields in memory.
    subfields: (subfields.every(hasValue)
      ? subfields
      : subfields.filter(hasValue).slice()) as Subfield[],
  };
}

const indicator = (written = '_'): string => (written === '_' ? ' ' : written);

const hasValue = (subfield: readonly [string, string | undefined]): boolean => Boolean(subfield[1]);

export function marcRecord(fields: readonly MarcField[], leader?: string): MarcRecord {
  const filled = fields.filter((field) => !isDataField(field) || field.subfields.length > 0);
  return leader === undefined ? { fields: filled } : { leader, fields: filled };
}

export function dataFields(marc: MarcRecord, tag: string): DataField[] {
  return marc.fields.filter((field): field is DataField => field.tag === tag && isDataField(field));
}

export function controlValue(marc: MarcRecord, tag: string): string | undefined {
  const field = marc.fields.find((candidate) => candidate.tag === tag);
  return field && !isDataField(field) ? field.value : undefined;
}

export function subfield(field: DataField, code: string): string | undefined {
  return field.subfields.find((candidate) => candidate[0] === code)?.[1];
}

export function subfieldValues(field: DataField, code: string): string[] {
  return field.subfields.filter((candidate) => candidate[0] === code).map(([, value]) => value);
}

/** Every `$code` of every field with this tag. */
export function values(marc: MarcRecord, tag: string, code: string): string[] {
  return dataFields(marc, tag).flatMap((field) => subfieldValues(field, code));
}

/** Looks at the end alone: a regular expression would try every blank of a title. */
const withoutFinalMark = (value: string): string =>
  /^\s[/:;=]$/.test(value.slice(-2)) ? value.slice(0, -2) : value;

/** 245 `$a` with its subtitle, without the punctuation that leads to the next subfield. */
export function titleOf(marc: MarcRecord): string | undefined {
  let title = '';
  const field = marc.fields.find((one): one is DataField => one.tag === '245' && isDataField(one));
  for (const [code, value] of field?.subfields ?? []) {
    const part = 'abnp'.includes(code) && withoutFinalMark(value.trimEnd()).trim();
    if (part) title = title ? `${title}: ${part}` : part;
  }
  return title || undefined;
}

/** The same fields by tag; those of one tag keep their order. */
export function inTagOrder(fields: readonly MarcField[]): readonly MarcField[] {
  const sorted = fields.every((field, at) => field.tag >= (fields[at - 1]?.tag ?? ''));
  return sorted ? fields : fields.toSorted((a, b) => (a.tag < b.tag ? -1 : a.tag > b.tag ? 1 : 0));
}

export const DELETION_MARK = dataField('980', ['c', 'DELETED']);

/** Invenio's mark of a deleted record: `DELETED` in any subfield of 980. */
export function isDeletionMark(field: MarcField): boolean {
  return (
    field.tag === '980' &&
    isDataField(field) &&
    field.subfields.some(([, value]) => value === 'DELETED')
  );
}

/**
 * The last subfield of each field that Sheaf derives from files and relations when it serves a
 * record (856, 787…). If the record is uploaded again, the field is not taken for catalogue data.
 */
export const DERIVED: Subfield = ['9', 'Sheaf'];

export function isDerived(field: MarcField): field is DataField {
  if (!isDataField(field)) return false;
  const last = field.subfields.at(-1);
  return last?.[0] === DERIVED[0] && last[1] === DERIVED[1];
}
