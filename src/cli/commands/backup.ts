import type { Command } from 'commander';
import { backUp } from '../../maintenance/backup/backup.js';
import { withExistingLibrary } from '../context.js';
import { showCopying } from '../copying.js';

export default function define(command: Command): void {
  command
    .description('copy the database and the files as they are at one moment, also while serving')
    .argument('<folder>', 'a new or empty folder')
    .action((folder: string) =>
      withExistingLibrary(command, (library) =>
        showCopying(command, `Backed up to ${folder}`, (options) =>
          backUp(library, folder, options),
        ),
      ),
    );
}
