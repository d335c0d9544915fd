import type { Command } from 'commander';
import { restore } from '../../maintenance/backup/restore.js';
import { libraryOptions } from '../context.js';
import { showCopying } from '../copying.js';

export default function define(command: Command): void {
  command
    .description('load a backup into an empty library, on SQLite or PostgreSQL')
    .argument('<folder>', 'made by sheaf backup')
    .action((folder: string) =>
      showCopying(command, `Restored from ${folder}`, (options) =>
        restore(libraryOptions(command), folder, options).catch((error: unknown) => {
          throw options.signal?.aborted
            ? new Error('it was stopped; run sheaf restore again')
            : error;
        }),
      ),
    );
}
