import { isIdentifier, OaiError } from '../protocol.js';
import type { Catalogue, Provider } from './catalogue.js';
import { quoted } from './request.js';

// Each finds what an argument names, or throws the error that the protocol has for its absence.

export function requireFormat({ formats }: Provider, prefix: string): void {
  if (formats.some((format) => format.prefix === prefix)) return;
  const offered = formats.map((format) => format.prefix).join(', ');
  const message = `There is no format ${quoted(prefix)}. The formats are ${offered}.`;
  throw new OaiError('cannotDisseminateFormat', message);
}

/** Returns the formats that the item is available in. */
export async function requireItem(
  { catalogue }: Provider,
  identifier: string,
): Promise<readonly string[]> {
  const prefixes = isIdentifier(identifier) ? await catalogue.prefixesOf(identifier) : undefined;
  if (!prefixes) throw new OaiError('idDoesNotExist', `There is no item ${quoted(identifier)}.`);
  return prefixes;
}

export async function requireSets({ catalogue }: Provider): ReturnType<Catalogue['sets']> {
  const sets = await catalogue.sets();
  if (sets.length === 0) throw new OaiError('noSetHierarchy', 'This repository has no sets.');
  return sets;
}
