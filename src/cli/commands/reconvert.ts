import type { Command } from 'commander';
import { reconvert } from '../../../harvesters/originals/foreground.js';
import { stopSignal, withExistingLibrary } from '../context.js';
import { printReport } from '../output.js';
import { progressBar } from '../progress.js';

export default function define(command: Command): void {
  command
    .description("convert a source's stored originals again, without the network")
    .argument('[source]', 'the name of a source, or the URL it was harvested by; default: all')
    .option('--dry-run', 'report what would change, and store nothing')
    .action((source: string | undefined, { dryRun }: { dryRun?: boolean }) =>
      withExistingLibrary(command, async (library) => {
        const bar = progressBar();
        const report = await reconvert(library, source, {
          dryRun,
          signal: stopSignal(),
          onProgress(name, progress) {
            if (!progress) bar.show(`waiting for another task of ${name}`);
            else
              bar.show(`reconverting ${name}`, progress.list?.received, progress.list?.announced);
          },
        }).finally(() => bar.clear());
        printReport(command, report);
        if (dryRun) process.stderr.write('This was a dry run: nothing was stored.\n');
      }),
    );
}
