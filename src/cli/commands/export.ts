import { Option, type Command } from 'commander';
import { once } from 'node:events';
import { open, rename, rm, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Library } from '../../core/library.js';
import { counted } from '../../lib/counts.js';
import { messageOf, UsageError } from '../../lib/errors.js';
import { fileCopier } from '../../maintenance/export-files.js';
import { EXPORT_FORMATS, exportLibrary, type ExportRequest } from '../../maintenance/export.js';
import { ITEM_FORMS, parseItem } from '../../model/item-names.js';
import { stopSignal, withExistingLibrary } from '../context.js';
import { printResult } from '../output.js';
import { progressBar } from '../progress.js';

interface Flags {
  format: ExportRequest['format'];
  output?: string;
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

async function run(
  command: Command,
  library: Library,
  names: string[],
  flags: Flags,
): Promise<void> {
  const { format, output } = flags;
  const audience = flags.public ? 'public' : 'token';
  const items = names.map((name) => parseItem(library.site, name));
  if (output === undefined) {
    await exportLibrary(library, { format, audience, items }, toStdout);
    return;
  }
  const [signal, bar] = [stopSignal(), progressBar()];
  const request: ExportRequest = {
    format,
    audience,
    items,
    signal,
    copier: flags.files
      ? fileCopier(library, resolve(`${output}.files`), audience, signal)
      : undefined,
    onProgress: ({ records, objects }) => bar.show('items written', records + objects),
  };
  const counts = await toFile(output, (write) => exportLibrary(library, request, write)).finally(
    () => bar.clear(),
  );
  const { records, objects, files } = counts;
  printResult(command, counts, [
    `${counted(records, 'record')}, ${counted(objects, 'separate object')}, ${counted(files, 'file')}`,
  ]);
}

export default function define(command: Command): void {
  command
    .description('write records as MARCXML, or the whole graph as METS, ready for sheaf upload')
    .argument('[item...]', `${ITEM_FORMS}; default: all that is not deleted`)
    .addOption(
      new Option('--format <format>', 'what to write').choices(EXPORT_FORMATS).default('marcxml'),
    )
    .option('-o, --output <file>', 'write to this file in place of stdout')
    .option('--files', 'copy the files into OUTPUT.files, and name them by relative paths')
    .option('--public', 'leave out hidden files, private MoreInfo and restricted bytes')
    .action((names: string[], flags: Flags) => {
      if (flags.files && (flags.format !== 'mets' || flags.output === undefined))
        throw new UsageError('--files needs --format mets and --output');
      return withExistingLibrary(command, (library) => run(command, library, names, flags));
    });
}
