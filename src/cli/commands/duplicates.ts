import type { Command } from 'commander';
import type { Library } from '../../core/library.js';
import { findDuplicates, type DuplicatePair } from '../../duplicates/find.js';
import { counted } from '../../lib/counts.js';
import { chunks } from '../../lib/plain-data.js';
import { titleOf } from '../../model/marc.js';
import { readLiveRecords } from '../../storage/live-records.js';
import { withExistingLibrary } from '../context.js';
import { printResult, wantsJson } from '../output.js';
import { progressBar } from '../progress.js';

const LABELS = { reading: 'records read', comparing: 'pairs compared' };

async function linesOf(library: Library, pairs: readonly DuplicatePair[]): Promise<string[]> {
  const ids = pairs.flatMap(({ records }) => records);
  const titles = await readLiveRecords(library.database.sql, ids, ({ marc }) => titleOf(marc));
  return pairs.flatMap(({ records, score, reason }) => [
    `${score.toFixed(2)}  ${reason}`,
    ...records.map((id) => `      ${id}  ${titles.get(id)?.replace(/\s+/g, ' ') ?? '(no title)'}`),
  ]);
}

export default function define(command: Command): void {
  command.description('list the pairs of records that are likely to describe one work').action(() =>
    withExistingLibrary(command, async (library) => {
      const bar = progressBar();
      const pairs = await findDuplicates(library, (step, done, total) =>
        bar.show(LABELS[step], done, total),
      ).finally(() => bar.clear());
      if (!wantsJson(command))
        for (const some of chunks(pairs, 100))
          printResult(command, undefined, await linesOf(library, some));
      printResult(command, { pairs }, [`${counted(pairs.length, 'pair')} of likely duplicates`]);
    }),
  );
}
