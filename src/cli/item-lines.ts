import type { ItemView, ObjectView } from '../model/views.js';
import { objectLines, recordLines, relationLines } from '../review/differences.js';
import { originalName } from '../views/original-choice.js';
import type { OriginalSummary } from '../views/original-list.js';

const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

function objectBlock({ object, title, usedBy, relations }: ObjectView): string[] {
  return [
    `object ${object.id}: ${title}`,
    ...indent([
      ...objectLines(object),
      ...usedBy.map(({ record, name, role }) => `in record ${record.id} as "${name}" (${role})`),
      ...relations.flatMap((relation) => {
        const [arrow, ...info] = relationLines(relation);
        return [`relation ${relation.id}: ${arrow}`, ...indent(info)];
      }),
    ]),
  ];
}

export function originalLine(original: OriginalSummary): string {
  const { datestamp, harvested } = original;
  const marks = (['repaired', 'companion', 'waiting'] as const).filter((mark) => original[mark]);
  const facts = [`datestamp ${datestamp || 'missing'}`, `harvested ${harvested}`, ...marks];
  return `original: ${originalName(original)} (${facts.join(', ')})`;
}

/** An item as text for a person, in the same notation as `sheaf review show`. */
export function itemLines(view: ItemView, originals: readonly OriginalSummary[]): string[] {
  const kept = indent(originals.map(originalLine));
  if (view.kind === 'object') return [...objectBlock(view), ...kept];
  const { record, attachments } = view;
  return [
    `record ${record.id}, revision ${record.revision}${record.deleted ? ' (deleted)' : ''}`,
    ...indent(recordLines(record)),
    ...kept,
    ...attachments.flatMap((attachment) => objectBlock(attachment.view)),
  ];
}
