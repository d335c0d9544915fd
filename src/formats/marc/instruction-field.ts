import { InputError } from '../../lib/errors.js';
import type { Limits } from '../../lib/limits.js';
import { excerpt } from '../../lib/xml/faults.js';
import { parseId } from '../../model/addresses.js';
import { subfieldValues, type DataField } from '../../model/marc.js';
import type { MoreInfo } from '../../model/more-info.js';
import { parseMoreInfo } from '../more-info/parse.js';
import { mime } from '../media-types.js';

/** An FFT, BRT, MIT, BDR or BDM field, with its tag in upper case. */
export interface Instruction extends DataField {
  readonly line?: number;
}

export function refusal({ tag, line }: Instruction, reason: string): InputError {
  return new InputError(`${tag} ${reason}`, line);
}

/** The trimmed value of a subfield, which may be empty. Throws if the field has two that differ. */
export function valueOf(field: Instruction, code: string): string | undefined {
  const [value, other] = new Set(subfieldValues(field, code).map((text) => text.trim()));
  if (other !== undefined) throw refusal(field, `has more than one $${code}`);
  return value;
}

/** Like `valueOf`, but an empty value counts as absent. */
export function nonEmpty(field: Instruction, code: string): string | undefined {
  return valueOf(field, code) || undefined;
}

export function tmpName(value: string | undefined): string | undefined {
  return /^TMP:(.+)$/s.exec(value ?? '')?.[1];
}

export function numberOrTmp(
  field: Instruction,
  code: string,
): number | { tmp: string } | undefined {
  const value = nonEmpty(field, code);
  if (value === undefined) return undefined;
  const [tmp, number] = [tmpName(value), parseId(value.replace(/^0+/, ''))];
  if (tmp !== undefined) return { tmp };
  if (number !== undefined) return number;
  throw refusal(field, `$${code} "${excerpt(value)}" is neither a number nor a TMP: name`);
}

/** `$f`: an extension with or without its dot, or a media type; then `;` and a subformat. */
export function encodingOf(field: Instruction): { format?: string; subformat: string } {
  const [first = '', ...rest] = (nonEmpty(field, 'f') ?? '').split(';');
  const [name, subformat] = [first.trim().toLowerCase(), rest.join(';').trim()];
  if (!name) return { subformat };
  const ending = name.includes('/') ? mime().extension(name) : name.replace(/^\./, '');
  if (!ending) throw refusal(field, `$f "${excerpt(name)}" is no known format`);
  return { format: `.${ending}`, subformat };
}

export function infoOf(field: Instruction, code: string, limits: Limits): MoreInfo | undefined {
  const text = nonEmpty(field, code);
  try {
    return text === undefined ? undefined : parseMoreInfo(text, limits);
  } catch (error) {
    throw error instanceof InputError ? refusal(field, `$${code}: ${error.message}`) : error;
  }
}
