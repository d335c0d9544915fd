import type { ItemView, ObjectView } from '../model/views.js';
import { objectLines, recordLines, relationLines } from '../review/differences.js';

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

/** An item as text for a person, in the same notation as `sheaf review show`. */
export function itemLines(view: ItemView): string[] {
  if (view.kind === 'object') return objectBlock(view);
  const { record, attachments } = view;
  return [
    `record ${record.id}, revision ${record.revision}${record.deleted ? ' (deleted)' : ''}`,
    ...indent(recordLines(record)),
    ...attachments.flatMap((attachment) => objectBlock(attachment.view)),
  ];
}
