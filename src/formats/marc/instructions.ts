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
  /** Where the record starts. */
  readonly line?: number;
  /** Where each of its fields starts. Asked only of a record that has instructions. */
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

/** Operations that never run, but keep a faulty record in one unit with those that share its names. */
function ties(field: Instruction): Operation[] {
  const named = (code: string): string | undefined => tmpName(subfield(field, code)?.trim());
  if (field.tag === 'FFT') {
    const names = present({ objectTmp: named('i'), versionTmp: named('v') });
    return [{ op: 'document', name: '', files: [], ...names }];
  }
  return ['i', 'v', 'j', 'w']
    .flatMap((code) => named(code) ?? [])
    .map((name) => ({ op: 'attach', object: { by: 'tmp', name } }));
}

/** A record with what its FFT, BRT, MIT, BDR and BDM fields ask for, or why that is unclear. */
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
    return { line, record, operations: instructions.flatMap(ties), fault };
  }
}
