import { utcDay } from '../../lib/time.js';
import {
  accessLevel,
  accessLevelOf,
  EMBARGO_END_PREFIX,
  LEVEL_PREFIX,
  openingOf,
} from '../../model/access-levels.js';
import type { StoredFile } from '../../model/graph.js';
import type { DcElement, Statement } from '../../model/statements.js';

type Values = Map<DcElement, string[]>;

const isEmbargoEnd = (date: string): boolean => date.trim().startsWith(EMBARGO_END_PREFIX);

function keep(values: Values, element: DcElement, test: (value: string) => boolean): string[] {
  const kept = values.get(element)?.filter(test) ?? [];
  values.set(element, kept);
  return kept;
}

/** Adds the access level of the item's files, and takes out the values that contradict it. */
export function giveOneLevel(values: Values, files: readonly StoredFile[]): void {
  const named = values.get('rights');
  const level = named || files.length > 0 ? accessLevel(files, named ?? []) : undefined;
  if (!level) return;
  const rights = keep(values, 'rights', (value) => (accessLevelOf(value) ?? level) === level);
  if (files.length === 0) return;
  rights.push(LEVEL_PREFIX + level);
  const dates = keep(values, 'date', (date) => !isEmbargoEnd(date));
  if (level === 'embargoedAccess') dates.push(EMBARGO_END_PREFIX + utcDay(openingOf(files)));
}

/** A source's values all come back, so where it names a level or an end, Sheaf adds no other. */
export function yieldToStatedLevel(own: Values, statements: readonly Statement[]): void {
  const stated = statements.flatMap(({ element, text }) =>
    element === 'rights' ? (accessLevelOf(text) ?? []) : [],
  );
  if (stated.length > 0) {
    keep(own, 'rights', (value) => {
      const level = accessLevelOf(value);
      return !level || stated.includes(level);
    });
  }
  if (!own.get('date')?.some(isEmbargoEnd)) return;
  const mayAddEnd =
    stated.every((level) => level === 'embargoedAccess') &&
    !statements.some(({ text }) => isEmbargoEnd(text));
  if (!mayAddEnd) keep(own, 'date', (date) => !isEmbargoEnd(date));
}
