import { InputError } from '../../src/lib/errors.js';
import type { XmlElement } from '../../src/lib/xml/tree.js';
import type { MarcRecord } from '../../src/model/marc.js';

export function wrongFormat(payload: XmlElement, format: string): InputError {
  const namespace = payload.namespace ? `the namespace ${payload.namespace}` : 'no namespace';
  return new InputError(
    `expected ${format}, but found <${payload.name}> in ${namespace}`,
    payload.line,
  );
}

/** Throws on an empty record, which would otherwise overwrite what an earlier harvest stored. */
export function refuseEmpty(marc: MarcRecord, payload: XmlElement): MarcRecord {
  if (marc.fields.length > 0) return marc;
  throw new InputError(`<${payload.name}> holds no metadata`, payload.line);
}
