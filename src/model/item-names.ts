import { InputError, UsageError } from '../lib/errors.js';
import { parseId, parseOaiIdentifier, type Site } from './addresses.js';
import type { ItemRef } from './graph.js';

export const ITEM_FORMS = 'an OAI identifier, a record number, or object/NUMBER';

export function parseItem(site: Site, text: string): ItemRef {
  const parsed = parseOaiIdentifier(text);
  if (parsed && parsed.namespace !== site.namespace) {
    throw new InputError(
      `${text} is not of this repository, whose identifiers start with oai:${site.namespace}:`,
    );
  }
  if (parsed) return parsed.item;
  const [, kind, number] = /^(?:\/?(record|object)\/)?(\d+)$/.exec(text) ?? [];
  const id = parseId(number);
  if (id === undefined) throw new UsageError(`"${text}" is not ${ITEM_FORMS}`);
  return { kind: kind === 'object' ? 'object' : 'record', id };
}
