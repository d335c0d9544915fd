#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { readdirSync } from 'node:fs';
import { VERSION } from '../config/package.js';
import { codeOf, InputError, messageOf, UsageError } from '../lib/errors.js';
import { explainFailure } from '../storage/failures.js';
import { tuneGarbageCollector } from './heap.js';
import { printError } from './output.js';

/** Each file in commands/ is the command of its name. Only the one that is asked for is loaded. */
async function defineCommands(program: Command, args: readonly string[]): Promise<void> {
  const folder = new URL('./commands/', import.meta.url);
  const names = readdirSync(folder).flatMap((file) => /^([a-z-]+)\.[jt]s$/.exec(file)?.[1] ?? []);
  if (args[0] === '--version' || args[0] === '-V') return;
  const asked = names.filter((name) => args.includes(name));
  for (const name of asked.length > 0 ? asked : names) {
    const module = (await import(new URL(`${name}.js`, folder).href)) as {
      default: (command: Command) => void;
    };
    module.default(program.command(name));
  }
}

const program = new Command('sheaf')
  .description('An OAI-PMH data provider and harvester for scientific libraries')
  .version(VERSION)
  .option('--config <file>', 'YAML configuration (or SHEAF_CONFIG)')
  .option('--data <dir>', 'the data folder (or SHEAF_DATA; default: ./data)')
  .option('--json', 'print the result as JSON')
  .configureHelp({ showGlobalOptions: true })
  .exitOverride();

tuneGarbageCollector();

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') printError(`cannot write the output: ${messageOf(error)}`);
  process.exit(codeOf(error) === 'EPIPE' ? process.exitCode : 1);
});

try {
  await defineCommands(program, process.argv.slice(2));
  await program.parseAsync();
} catch (thrown) {
  if (thrown instanceof CommanderError) process.exitCode = thrown.exitCode === 0 ? 0 : 2;
  else {
    const error = explainFailure(thrown);
    const isBug =
      error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
    const place = error instanceof InputError && error.line ? `line ${error.line}: ` : '';
    printError(isBug ? String(error.stack) : place + messageOf(error));
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
