import type { Command } from 'commander';
import { emptyReport, withOutcomes } from '../../model/report.js';
import { submitOrThrow } from '../../upload/pipeline.js';
import { withExistingRepository } from '../context.js';
import { ITEM_FORMS, parseItem } from '../../model/item-names.js';
import { printReport } from '../output.js';

export default function define(command: Command): void {
  command
    .description('mark records or objects as deleted; their data and files stay')
    .argument('<item...>', ITEM_FORMS)
    .action((names: string[]) =>
      withExistingRepository(command, async (repository) => {
        const items = names.map((name) => parseItem(repository.site, name));
        const outcome = await submitOrThrow(
          repository,
          items.map((item) => ({ operations: [{ op: 'delete', item }] })),
        );
        printReport(command, withOutcomes(emptyReport(), [outcome]));
      }),
    );
}
