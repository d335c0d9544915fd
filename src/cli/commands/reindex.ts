import type { Command } from 'commander';
import { withLibrary } from '../context.js';
import { printResult } from '../output.js';
import { reindexNow } from '../reindexing.js';

export default function define(command: Command): void {
  command
    .description('render every item again, and stamp those that changed')
    .action(() =>
      withLibrary(command, (library) =>
        reindexNow(library, (counts, line) => printResult(command, counts, [line])),
      ),
    );
}
