import type { Command } from 'commander';
import { attachFigures, listFigures } from '../../figures/extraction.js';
import { InputError, UsageError } from '../../lib/errors.js';
import { parseItem } from '../../model/item-names.js';
import { libraryOptions, stopSignal, withExistingLibrary } from '../context.js';
import { printError, printResult, table } from '../output.js';

const warn = (message: string): void => printError(`warning: ${message}`);

async function list(command: Command, archive: string): Promise<void> {
  const figures = await listFigures(archive, libraryOptions(command).config.limits, warn);
  const rows = figures.map(({ file, label, caption }) => [file, label, caption]);
  printResult(command, { figures }, rows.length > 0 ? table(rows) : ['no figures']);
}

function attach(command: Command, archive: string, record: string): Promise<void> {
  return withExistingLibrary(command, async (library) => {
    const { kind, id: recordId } = parseItem(library.site, record);
    if (kind !== 'record') throw new UsageError(`--record: ${record} is an object, not a record`);
    const request = { recordId, archive, warn, signal: stopSignal() };
    const counts = await attachFigures(library, request);
    const line = Object.entries(counts).map(([status, count]) => `${count} ${status}`);
    printResult(command, counts, [line.join(', ')]);
  });
}

export default function define(command: Command): void {
  command
    .description("list the figures in a paper's TeX source, or store them with its record")
    .argument('<source>', 'a tar file or a TeX file, plain or gzipped')
    .option('--record <id>', 'make them the figures of this record: its number or OAI identifier')
    .action(async (archive: string, { record }: { record?: string }) => {
      try {
        await (record === undefined ? list(command, archive) : attach(command, archive, record));
      } catch (error) {
        throw error instanceof InputError ? new InputError(`${archive}: ${error.message}`) : error;
      }
    });
}
