import { Option, type Command } from 'commander';
import { once } from 'node:events';
import { open, rename, rm, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { harvestTask } from '../../../harvesters/sources/source.js';
import type { Library } from '../../core/library.js';
import { counted, figure } from '../../lib/counts.js';
import { messageOf, UsageError } from '../../lib/errors.js';
import { exportLibrary, exportToFolder } from '../../maintenance/export/export.js';
import { fileCopier } from '../../maintenance/export/files.js';
import {
  JSON_LINES,
  UPLOAD_FORMATS,
  type ExportCounts,
  type ExportRequest,
} from '../../maintenance/export/request.js';
import { readSelection } from '../../maintenance/export/selection.js';
import { ITEM_FORMS, parseItem } from '../../model/item-names.js';
import { objectJson, recordJson } from '../../web/api/item-json.js';
import { stopSignal, withExistingLibrary } from '../context.js';
import { printError, printResult } from '../output.js';
import { progressBar } from '../progress.js';

interface Flags {
  format?: string;
  original?: boolean;
  source?: string;
  set?: string;
  from?: string;
  until?: string;
  deleted?: boolean;
  output?: string;
  outputDir?: string;
  files?: boolean;
  public?: boolean;
}

type Write = (text: string) => Promise<void>;

async function toStdout(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** Writes a draft and renames it at the end, so a failed export leaves the previous file intact. */
async function toFile<T>(path: string, work: (write: Write) => Promise<T>): Promise<T> {
  const isSpecial = (await stat(path).catch(() => undefined))?.isFile() === false;
  const draft = isSpecial ? path : `${path}.${process.pid}.part`;
  const file = await open(draft, 'w').catch((error: unknown) => {
    throw new Error(`cannot write ${path}: ${messageOf(error)}`);
  });
  try {
    const result = await work((text) => file.appendFile(text));
    if (!isSpecial) await file.sync().then(() => rename(draft, path));
    return result;
  } finally {
    await file.close();
    if (!isSpecial) await rm(draft, { force: true });
  }
}

function checkFlags(names: string[], flags: Flags): void {
  const { files, format, original, output, outputDir, source, set, from, until } = flags;
  if (files && (format !== 'mets' || output === undefined))
    throw new UsageError('--files needs --format mets and --output');
  if (files && original) throw new UsageError('--files does not go with --original');
  if (outputDir === '') throw new UsageError('--output-dir must not be empty');
  if (names.length > 0 && (source ?? set ?? from ?? until) !== undefined)
    throw new UsageError('named items do not go with --source, --set, --from or --until');
}

async function requestOf(library: Library, names: string[], flags: Flags): Promise<ExportRequest> {
  const { format, original, deleted } = flags;
  // A URL stands for the source that `sheaf harvest URL` runs.
  const source =
    flags.source !== undefined && /^https?:\/\//i.test(flags.source)
      ? harvestTask(library.config, flags.source).payload.source
      : flags.source;
  return {
    ...(await readSelection(library, { ...flags, source })),
    format,
    original,
    deleted,
    audience: flags.public ? 'public' : 'token',
    items: names.map((name) => parseItem(library.site, name)),
    toJson: (view) =>
      view.kind === 'record' ? recordJson(library, view) : objectJson(library, view),
    warn: printError,
  };
}

/** What the export did apart from writing live items. */
function remarks(counts: ExportCounts, { format, original, ...flags }: Flags): string[] {
  const prefix = format === undefined || format === JSON_LINES ? '' : ` in ${format}`;
  const wanted = original ? `${flags.public ? 'a served' : 'an'} original${prefix}` : format;
  const all: [number, string][] = [
    [counts.deleted, 'deleted'],
    [counts.lacking, `left out for lack of ${wanted}`],
    [counts.unreadable, 'unreadable'],
    [counts.damaged, 'damaged'],
    [counts.removed, 'removed from the folder'],
  ];
  return all.flatMap(([count, what]) => (count > 0 ? `${figure(count)} ${what}` : []));
}

function printCounts(command: Command, counts: ExportCounts, flags: Flags): void {
  const { records, objects, files } = counts;
  const { format = 'marcxml', original, deleted, outputDir } = flags;
  const isForUpload = !original && outputDir === undefined && UPLOAD_FORMATS.includes(format);
  const written = isForUpload
    ? [counted(records, 'record'), counted(objects, 'separate object'), counted(files, 'file')]
    : original
      ? [counted(records, 'original')]
      : [counted(records, 'record'), counted(objects, 'object')];
  // The other counts can only be zero there.
  const data = isForUpload && !deleted ? { records, objects, files } : counts;
  printResult(command, data, [[...written, ...remarks(counts, flags)].join(', ')]);
}

async function toDisk(
  library: Library,
  given: ExportRequest,
  path: string,
  flags: Flags,
): Promise<ExportCounts> {
  const [signal, bar] = [stopSignal(), progressBar()];
  const request: ExportRequest = {
    ...given,
    signal,
    copier: flags.files
      ? fileCopier(library, resolve(`${path}.files`), given.audience, signal)
      : undefined,
    warn(message) {
      bar.clear();
      printError(message);
    },
    onProgress: ({ records, objects }) => bar.show('items written', records + objects),
  };
  const work =
    flags.outputDir === undefined
      ? toFile(path, (write) => exportLibrary(library, request, write))
      : exportToFolder(library, request, path);
  return work.finally(() => bar.clear());
}

async function run(
  command: Command,
  library: Library,
  names: string[],
  flags: Flags,
): Promise<void> {
  const request = await requestOf(library, names, flags);
  const path = flags.output ?? flags.outputDir;
  const counts = await (path === undefined
    ? exportLibrary(library, request, toStdout)
    : toDisk(library, request, path, flags));
  if (path !== undefined) printCounts(command, counts, flags);
  else for (const remark of remarks({ ...counts, deleted: 0 }, flags)) printError(remark);
  if (counts.damaged > 0) process.exitCode = 1;
}

export default function define(command: Command): void {
  command
    .description(
      'write the library, or a part of it, in any served format, as JSON or as originals',
    )
    .argument('[item...]', `${ITEM_FORMS}; default: all that is not deleted`)
    .option(
      '--format <format>',
      'what to write (choices: "marcxml", "mets", "jsonl", or any served prefix, such as oai_dc; ' +
        'default: marcxml, the only one without objects)',
    )
    .option('--original', 'write what the sources sent; --format then picks a prefix, or jsonl')
    .option('--source <name>', 'only what was harvested from this source, by name or URL')
    .option('--set <spec>', 'only this set, such as records')
    .option('--from <date>', 'only what changed here since YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ')
    .option('--until <date>', 'only what last changed here up to that time')
    .option('--deleted', 'write deletions too')
    .option('-o, --output <file>', 'write to this file in place of stdout')
    .addOption(
      new Option('--output-dir <dir>', 'write one file a record, or update them').conflicts(
        'output',
      ),
    )
    .option('--files', 'copy the files into OUTPUT.files, and name them by relative paths')
    .option(
      '--public',
      'leave out hidden files, private MoreInfo, restricted bytes and originals that are not served',
    )
    .action((names: string[], flags: Flags) => {
      checkFlags(names, flags);
      return withExistingLibrary(command, (library) => run(command, library, names, flags));
    });
}
