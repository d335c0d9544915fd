import type { Command } from 'commander';
import { harvest } from '../../../harvesters/run/foreground.js';
import type { HarvestProgress } from '../../../harvesters/run/store.js';
import type { HarvestOptions } from '../../../harvesters/sources/options.js';
import { STATUSES } from '../../model/report.js';
import { stopSignal, withLibrary } from '../context.js';
import { printReport } from '../output.js';
import { progressBar, type ProgressBar } from '../progress.js';

interface Flags extends Omit<HarvestOptions, 'sets' | 'ids'> {
  set?: string[];
  id?: string[];
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function show(bar: ProgressBar, progress: HarvestProgress | undefined): void {
  if (!progress) return bar.show('waiting for another run of this source');
  const { report, list, downloads } = progress;
  if (downloads) return bar.show('downloading', downloads.done, downloads.total);
  const label = list?.set ? `harvesting ${list.set}` : 'harvesting';
  const stored = STATUSES.reduce((sum, status) => sum + report[status], 0);
  if (list?.announced) bar.show(label, list.received, list.announced);
  else bar.show(label, stored);
}

export default function define(command: Command): void {
  command
    .description('fetch what is new at a remote library')
    .argument('<source>', 'the name of a configured source, or an OAI-PMH base URL')
    .option('--prefix <prefix>', 'the metadata format (default: the richest on offer)')
    .option('--set <set>', 'only this set; may be repeated', collect)
    .option('--from <date>', 'only what changed since YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ')
    .option('--until <date>', 'only what changed up to that time')
    .option('--id <identifier>', 'only this item; may be repeated', collect)
    .option('--full', 'list everything again, and withdraw what the source no longer has')
    .option('--files', 'download the files too')
    .action((source: string, { set: sets, id: ids, ...flags }: Flags) =>
      withLibrary(command, async (library) => {
        const bar = progressBar();
        const report = await harvest(library, source, {
          ...flags,
          sets,
          ids,
          signal: stopSignal(),
          onProgress: (progress) => show(bar, progress),
        }).finally(() => bar.clear());
        printReport(command, report);
      }),
    );
}
