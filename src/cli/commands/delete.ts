import type { Command } from 'commander';
import { counted } from '../../lib/counts.js';
import { ITEM_FORMS, parseItem } from '../../model/item-names.js';
import { deleteItems, type DeletionReport, type RemainingObject } from '../../upload/deletion.js';
import { withExistingLibrary } from '../context.js';
import { countsLine, printError, printResult } from '../output.js';

function usersOf({ records, objects }: RemainingObject): string[] {
  return [...records.map((id) => `record ${id}`), ...objects.map((id) => `object/${id}`)];
}

function takedownLines({ withdrawn, remaining }: DeletionReport): string[] {
  return [
    ...withdrawn.map((id) => `object/${id} is withdrawn`),
    ...remaining.map(
      (one) => `object/${one.id} (${one.name}) stays: it is used by ${usersOf(one).join(', ')}`,
    ),
  ];
}

function warnOfPublicFiles({ remaining }: DeletionReport): void {
  const left = remaining.filter((one) => one.isPublic && usersOf(one).length === 0);
  if (left.length === 0) return;
  const names = left.slice(0, 10).map(({ id }) => `object/${id}`);
  const list = names.join(', ') + (left.length > names.length ? ', …' : '');
  printError(
    `the files of ${counted(left.length, 'object')} stay public (${list}); ` +
      'run this again with --with-files to withdraw them',
  );
}

export default function define(command: Command): void {
  command
    .description('mark records or objects as deleted; their data and bytes are kept')
    .argument('<item...>', ITEM_FORMS)
    .option('--with-files', 'also withdraw the objects that only these records use')
    .action((names: string[], { withFiles }: { withFiles?: boolean }) =>
      withExistingLibrary(command, async (library) => {
        const items = names.map((name) => parseItem(library.site, name));
        const report = await deleteItems(library, items, { withFiles });
        const details = withFiles ? takedownLines(report) : [];
        printResult(command, report, [countsLine(report), ...details]);
        warnOfPublicFiles(report);
      }),
    );
}
