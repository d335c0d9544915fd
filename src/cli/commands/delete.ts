import type { Command } from 'commander';
import { ITEM_FORMS, parseItem } from '../../model/item-names.js';
import { emptyReport, withOutcomes } from '../../model/report.js';
import { submitOrThrow } from '../../upload/pipeline.js';
import { withExistingLibrary } from '../context.js';
import { printReport } from '../output.js';

export default function define(command: Command): void {
  command
    .description('mark records or objects as deleted; their data and files stay')
    .argument('<item...>', ITEM_FORMS)
    .action((names: string[]) =>
      withExistingLibrary(command, async (library) => {
        const items = names.map((name) => parseItem(library.site, name));
        const outcome = await submitOrThrow(
          library,
          items.map((item) => ({ operations: [{ op: 'delete', item }] })),
        );
        printReport(command, withOutcomes(emptyReport(), [outcome]));
      }),
    );
}
