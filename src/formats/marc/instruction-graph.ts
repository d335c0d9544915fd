import type { Limits } from '../../lib/limits.js';
import { present } from '../../lib/plain-data.js';
import { excerpt } from '../../lib/xml/faults.js';
import { parseId } from '../../model/addresses.js';
import type {
  AttachOperation,
  EndRef,
  InfoOperation,
  ObjectRef,
  Operation,
  RelationOperation,
  RelationRef,
} from '../../model/changes.js';
import {
  encodingOf,
  nonEmpty,
  infoOf,
  numberOrTmp,
  refusal,
  type Instruction,
} from './instruction-field.js';

// BRT, MIT, BDR and BDM: relations, MoreInfo, and attaching stored objects.

function objectOf(field: Instruction, idCode: string, nameCode: string): ObjectRef {
  const [id, name] = [numberOrTmp(field, idCode), nonEmpty(field, nameCode)];
  if (typeof id === 'number') return { by: 'id', id };
  if (id) return { by: 'tmp', name: id.tmp };
  if (name !== undefined) return { by: 'name', name };
  throw refusal(field, `needs an object in $${idCode} or a document's name in $${nameCode}`);
}

function endOf(field: Instruction, idCode: string, nameCode: string, versionCode: string): EndRef {
  const version = numberOrTmp(field, versionCode);
  return { object: objectOf(field, idCode, nameCode), ...present({ version }) };
}

function relationId(field: Instruction): number | undefined {
  const text = nonEmpty(field, 'r');
  const id = parseId(text);
  if (text === undefined || id !== undefined) return id;
  throw refusal(field, `$r "${excerpt(text)}" is not the number of a relation`);
}

function isRemoval(field: Instruction): boolean {
  const command = nonEmpty(field, 'd');
  if (command === undefined || command.toUpperCase() === 'DELETE') return command !== undefined;
  throw refusal(field, `$d can only be DELETE, not "${excerpt(command)}"`);
}

function relationOf(field: Instruction): RelationRef {
  const [id, type] = [relationId(field), nonEmpty(field, 't')];
  if (id !== undefined) return { id };
  const [from, to] = [endOf(field, 'i', 'n', 'v'), endOf(field, 'j', 'o', 'w')];
  if (type === undefined) throw refusal(field, "needs the relation's type in $t");
  return { type, from, to };
}

function relationOperation(field: Instruction, limits: Limits): RelationOperation {
  return {
    op: isRemoval(field) ? 'unrelate' : 'relate',
    relation: relationOf(field),
    ...present({ line: field.line, info: infoOf(field, 'm', limits) }),
  };
}

function attachOperation(field: Instruction): AttachOperation {
  const [op, object] = [isRemoval(field) ? 'detach' : 'attach', objectOf(field, 'i', 'n')] as const;
  if (nonEmpty(field, 'm') !== undefined || nonEmpty(field, 'w') !== undefined)
    throw refusal(field, 'has $m or $w of a relation, but no second end in $j or $o');
  return {
    op,
    object,
    ...present({ line: field.line, name: nonEmpty(field, 'n'), role: nonEmpty(field, 't') }),
  };
}

function infoOperation(field: Instruction, limits: Limits): InfoOperation {
  const [id, info, encoding] = [relationId(field), infoOf(field, 'm', limits), encodingOf(field)];
  if (!info) throw refusal(field, 'needs MoreInfo in $m; a null value deletes a key');
  const target =
    id === undefined
      ? { ...endOf(field, 'i', 'n', 'v'), ...(encoding.format !== undefined && encoding) }
      : { relationId: id };
  return { op: 'info', target, info, ...present({ line: field.line }) };
}

export function graphOperation(field: Instruction, limits: Limits): Operation {
  if (field.tag === 'MIT' || field.tag === 'BDM') return infoOperation(field, limits);
  // Released Invenio uses BDR for relations too. Only a relation has `$r`, `$j` or `$o`.
  const isRelation = field.tag === 'BRT' || ['r', 'j', 'o'].some((code) => nonEmpty(field, code));
  return isRelation ? relationOperation(field, limits) : attachOperation(field);
}
