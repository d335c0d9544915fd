import type { Command } from 'commander';
import { stringify } from 'yaml';
import { readSettings } from '../../config/load.js';
import type { Library } from '../../core/library.js';
import { present } from '../../lib/plain-data.js';
import { ITEM_FORMS, parseItem } from '../../model/item-names.js';
import { inLanguage } from '../../model/languages.js';
import { emptyReport, withOutcomes } from '../../model/report.js';
import { isServedByCurrentRules } from '../../publish/reindex.js';
import {
  deleteCollection,
  putCollection,
  requireCollection,
  setMembership,
} from '../../upload/collections.js';
import { collectionJson } from '../../web/api/collection-json.js';
import { withLibrary } from '../context.js';
import { printReport, printResult, table } from '../output.js';
import { reindexNow } from '../reindexing.js';

interface SetFlags {
  file?: string;
  name?: string;
  description?: string;
  rights?: string;
  review?: boolean;
}

/** Prints the result, after a reindex if the sets changed: there may be no server to run one. */
async function finish(
  command: Command,
  library: Library,
  spec: string,
  status: string,
): Promise<void> {
  const print = (restamped: number, ...more: string[]): void =>
    printResult(command, { spec, status, restamped }, [`${status} ${spec}`, ...more]);
  if (await isServedByCurrentRules(library)) print(0);
  else await reindexNow(library, ({ restamped }, line) => print(restamped, line));
}

function defineReading(command: Command): void {
  command
    .command('list', { isDefault: true })
    .description('list the collections')
    .action(() =>
      withLibrary(command, async (library) => {
        const all = [...(await library.collections()).bySpec.values()];
        const rows = all.map(({ spec, name, origin, templates }) => [
          spec,
          inLanguage(name),
          origin,
          [...templates.keys()].join(' '),
        ]);
        printResult(
          command,
          { collections: all.map((one) => collectionJson(library, one, 'token')) },
          all.length > 0
            ? table([['SPEC', 'NAME', 'ORIGIN', 'TEMPLATES'], ...rows])
            : ['There are no collections.'],
        );
      }),
    );
  command
    .command('show')
    .description('print its definition, in the form that set --file reads')
    .argument('<spec>')
    .action((spec: string) =>
      withLibrary(command, async (library) => {
        const collection = await requireCollection(library, spec);
        printResult(command, collectionJson(library, collection, 'token'), [
          stringify(collection.definition, { aliasDuplicateObjects: false }).trimEnd(),
        ]);
      }),
    );
}

function defineChanging(command: Command): void {
  command
    .command('set')
    .description('make a collection, or change one')
    .argument('<spec>', 'such as maps or maps:aegean')
    .option('--file <file>', 'its whole definition, as YAML or JSON')
    .option('--name <text>', 'what readers see')
    .option('--description <text>', 'what it holds')
    .option('--rights <text>', 'the terms of use')
    .option('--review', 'deposits wait for a reviewer')
    .option('--no-review', 'deposits are stored at once')
    .action((spec: string, { file, ...flags }: SetFlags) =>
      withLibrary(command, async (library) => {
        const given = file === undefined ? undefined : readSettings(file);
        const { status } = await putCollection(library, spec, (stored) => ({
          ...(given ?? stored),
          ...present(flags),
        }));
        await finish(command, library, spec, status);
      }),
    );
  command
    .command('delete')
    .description('delete a collection; its members stay in the library')
    .argument('<spec>')
    .action((spec: string) =>
      withLibrary(command, async (library) => {
        await deleteCollection(library, spec);
        await finish(command, library, spec, 'deleted');
      }),
    );
}

function defineMembership(command: Command, verb: 'add' | 'remove', description: string): void {
  command
    .command(verb)
    .description(description)
    .argument('<spec>')
    .argument('<item...>', ITEM_FORMS)
    .action((spec: string, names: string[]) =>
      withLibrary(command, async (library) => {
        const items = names.map((name) => parseItem(library.site, name));
        const outcome = await setMembership(library, spec, items, verb === 'add');
        printReport(command, withOutcomes(emptyReport(), [outcome]));
      }),
    );
}

export default function define(command: Command): void {
  command.description('list, make and fill collections, which are also OAI sets');
  defineReading(command);
  defineChanging(command);
  defineMembership(command, 'add', 'put stored records or objects into a collection');
  defineMembership(command, 'remove', 'take records or objects out of a collection');
}
