import { without } from '../../lib/plain-data.js';
import type { StoredRecord } from '../../model/graph.js';
import { sameMarc } from '../../model/marc-text.js';
import { combineParts } from '../../model/source-parts.js';
import { separateFields, type DcElement, type Statement } from '../../model/statements.js';
import { followEdits } from './edits.js';
import { collectInto, describeField, trimPunctuation } from './write-mapping.js';

function spelling({ element, language = '', text }: Statement): string {
  return `${element} ${language} ${text.replace(/\s+/g, ' ').trim()}`;
}

/** What a record's sources said, with the cataloguers' edits. What two said alike is given once. */
export function sourceStatements({ marc, origins }: StoredRecord): readonly Statement[] {
  const said = origins.flatMap(({ deleted, statements }) =>
    statements && !deleted ? [statements] : [],
  );
  if (said.length === 0) return [];
  const harvested = combineParts(origins);
  const edited = sameMarc(harvested, marc)
    ? said
    : said.map((one) => followEdits(one, separateFields(harvested), separateFields(marc)));
  return edited.reduce((earlier, later) => [...earlier, ...without(later, earlier, spelling)]);
}

/** Equal for values that differ in case or final punctuation, and for the spellings of a DCMI type. */
function likeness(element: DcElement, value: string): string {
  const plain = trimPunctuation(value.trim()).toLowerCase();
  return element === 'type' ? plain.replace(/^.*dcmitype[/:]|\s/g, '') : plain;
}

/**
 * Takes out of Sheaf's own values those that repeat a statement, as written or as it comes back
 * from MARC: `eng` repeats the language `en`, and a description repeats a coverage that is in 500.
 */
export function dropRepeats(own: Map<DcElement, string[]>, statements: readonly Statement[]): void {
  const mapped = new Map<DcElement, string[]>();
  const note = collectInto(mapped);
  for (const { fields } of statements) for (const field of fields) describeField(field, note);
  for (const [element, values] of own) {
    const fromMarc = mapped.get(element) ?? [];
    // Two authors can share a name, so each statement stands for one of them only.
    if (element === 'creator') own.set(element, without(values, fromMarc, String));
    else if (values.every((value, at) => value === fromMarc[at])) own.delete(element);
    else {
      const written = statements.filter((one) => one.element === element).map(({ text }) => text);
      const said = new Set([...fromMarc, ...written].map((value) => likeness(element, value)));
      own.set(
        element,
        values.filter((value) => !said.has(likeness(element, value))),
      );
    }
  }
}
