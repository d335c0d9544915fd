import type { Command } from 'commander';
import type { Library } from '../../core/library.js';
import type { Target } from '../../doi/plan.js';
import {
  connect,
  doiAccount,
  previewDois,
  registerDois,
  type DoiResult,
} from '../../doi/register.js';
import { InputError, UsageError } from '../../lib/errors.js';
import { parseId, type Site } from '../../model/addresses.js';
import { parseItem } from '../../model/item-names.js';
import { objectsWithDois } from '../../storage/objects.js';
import { withExistingLibrary } from '../context.js';
import { printError, printResult, table } from '../output.js';

const FORMS = 'object/NUMBER (its latest version) or object/NUMBER/VERSION';

function parseTarget(site: Site, text: string): Target {
  const [, name = text, number] = /^(.*object\/\d+)\/(\d+)$/.exec(text) ?? [];
  const item = parseItem(site, name);
  const version = number === undefined ? 'latest' : parseId(number);
  if (item.kind !== 'object' || version === undefined)
    throw new UsageError(`"${text}" is not ${FORMS}`);
  return { objectId: item.id, version };
}

async function preview(command: Command, library: Library, targets: Target[]): Promise<void> {
  const deposits = [];
  for (const target of targets)
    deposits.push(...(await previewDois(library, target)).steps.map((step) => step.deposit));
  const lines = deposits.flatMap(({ event, doi, url, xml }) => [
    `${event} ${doi} ${url}`,
    ...(xml ? [xml] : []),
  ]);
  printResult(command, { deposits }, lines);
}

async function register(command: Command, library: Library, targets: Target[]): Promise<void> {
  const connection = connect(library, process.env);
  const dois: DoiResult[] = [];
  try {
    for (const target of targets) {
      try {
        const results = await registerDois(library, connection, target);
        if (results.length === 0)
          throw new InputError(`object ${target.objectId} already has DOIs, under another prefix`);
        dois.push(...results);
      } catch (error) {
        // Go on after a fault in one object. Stop if DataCite fails: the rest would fail too.
        if (!(error instanceof InputError)) throw error;
        printError(error.message);
        process.exitCode = 1;
      }
    }
  } finally {
    printResult(command, { dois }, table(dois.map(({ doi, state, url }) => [doi, state, url])));
  }
}

export default function define(command: Command): void {
  command
    .description('register DOIs with DataCite, for a version of an object and for the whole')
    .argument('[object...]', FORMS)
    .option('--sync', 'make no new DOI: finish, update or withdraw all that there are')
    .option('--dry-run', 'show what would be sent, and change nothing')
    .action((names: string[], { sync = false, dryRun }: { sync?: boolean; dryRun?: boolean }) => {
      if (sync === names.length > 0) throw new UsageError(`give either --sync or ${FORMS}`);
      return withExistingLibrary(command, async (library) => {
        const { prefix } = doiAccount(library);
        const targets = sync
          ? (await objectsWithDois(library.database.sql, prefix)).map((objectId) => ({
              objectId,
            }))
          : names.map((name) => parseTarget(library.site, name));
        await (dryRun ? preview : register)(command, library, targets);
      });
    });
}
