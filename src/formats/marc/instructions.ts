import { InputError, type Warn } from '../../lib/errors.js';
import type { Limits } from '../../lib/limits.js';
import { present } from '../../lib/plain-data.js';
import type { Entry, Operation } from '../../model/changes.js';
import { isDataField, subfield, type MarcField, type MarcRecord } from '../../model/marc.js';
import { tmpName, type Instruction } from './instruction-field.js';
import { documentOperations } from './instruction-files.js';
import { graphOperation } from './instruction-graph.js';

export interface EntryOptions {
  readonly limits: Limits;
  readonly warn: Warn;
  /** The line on which the record starts. */
  readonly line?: number;
  /** The line of each field. Called only for a record that has instructions. */
  readonly fieldLines?: () => readonly number[];
}

/** The fields that are instructions rather than data, with their subfield codes. */
const CODES: ReadonlyMap<string, string> = new Map([
  ['FFT', 'abdfimnoprstuvwxz'],
  ['BRT', 'dfgijmnortvw'],
  ['BDR', 'dfgijmnortvw'],
  ['MIT', 'fimnrv'],
  ['BDM', 'fimnrv'],
]);

export function isInstruction({ tag }: MarcField): boolean {
  return tag >= 'A' && CODES.has(tag.toUpperCase());
}

function instructionsOf(marc: MarcRecord, options: EntryOptions): Instruction[] {
  const lines = options.fieldLines?.();
  return marc.fields.flatMap((field, at) => {
    if (!isInstruction(field)) return [];
    const [tag, line] = [field.tag.toUpperCase(), lines?.[at] ?? options.line];
    const subfields = isDataField(field) ? field.subfields : [];
    for (const [code] of subfields) {
      if (code.length !== 1 || !CODES.get(tag)?.includes(code))
        options.warn(`${tag} has no subfield $${code.slice(0, 9)}, so it was passed over`, line);
    }
    return { tag, ind1: ' ', ind2: ' ', subfields, line };
  });
}

/**
 * Dummy operations that carry a faulty record's `TMP:` names. They never run, but put the record in
 * one unit with the entries that use those names, so that all are refused together.
 */
function dummyOperations(field: Instruction): Operation[] {
  const named = (code: string): string | undefined => tmpName(subfield(field, code)?.trim());
  if (field.tag === 'FFT') {
    const names = present({ objectTmp: named('i'), versionTmp: named('v') });
    return [{ op: 'document', name: '', files: [], ...names }];
  }
  return ['i', 'v', 'j', 'w']
    .flatMap((code) => named(code) ?? [])
    .map((name) => ({ op: 'attach', object: { by: 'tmp', name } }));
}

/** Turns a record's instruction fields into operations. A bad one becomes the entry's `fault`. */
export function entryFromMarc(marc: MarcRecord, options: EntryOptions): Entry {
  const { line, limits } = options;
  if (!marc.fields.some(isInstruction)) return { line, record: { marc }, operations: [] };
  const record = { marc: { ...marc, fields: marc.fields.filter((one) => !isInstruction(one)) } };
  const instructions = instructionsOf(marc, options);
  try {
    const files = instructions.filter(({ tag }) => tag === 'FFT');
    const others = instructions.filter(({ tag }) => tag !== 'FFT');
    const operations = [
      ...documentOperations(files, limits),
      ...others.map((field) => graphOperation(field, limits)),
    ];
    return { line, record, operations };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const fault = { message: error.message, line: error.line ?? line };
    return { line, record, operations: instructions.flatMap(dummyOperations), fault };
  }
}
