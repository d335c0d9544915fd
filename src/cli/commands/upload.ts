import { Option, type Command } from 'commander';
import { dirname, resolve } from 'node:path';
import type { Library } from '../../core/library.js';
import { UsageError } from '../../lib/errors.js';
import { MODES, type Mode } from '../../model/changes.js';
import { addReports, emptyReport, STATUSES, type Report } from '../../model/report.js';
import { differenceLines, type Difference } from '../../review/differences.js';
import type { Task } from '../../storage/tasks.js';
import type { SubmitRequest } from '../../upload/batch.js';
import { requireCollection } from '../../upload/collections.js';
import { readInputFile, uploadNow } from '../../upload/upload-file.js';
import {
  rehearseUpload,
  unreadableReport,
  type UploadPayload,
  type UploadProgress,
} from '../../upload/upload.js';
import { stopSignal, withLibrary } from '../context.js';
import { printable, printReport, wantsJson } from '../output.js';
import { progressBar, type ProgressBar } from '../progress.js';

interface Flags {
  mode?: Mode;
  insert?: boolean;
  replace?: boolean;
  correct?: boolean;
  append?: boolean;
  delete?: boolean;
  dryRun?: boolean;
  hold?: boolean;
  collection?: string;
  fetch: boolean;
}

/** With --json a dry run lists at most this many differences. Plain output lists them all. */
const MAX_DIFFERENCES = 1000;

function modeOf(flags: Flags): Mode {
  const letters = (['insert', 'replace', 'correct', 'append', 'delete'] as const).filter(
    (mode) => flags[mode],
  );
  const short: Mode[] = letters.join() === 'insert,replace' ? ['insert-or-replace'] : letters;
  const [mode = 'insert', other] = new Set(flags.mode ? [flags.mode, ...short] : short);
  if (other) throw new UsageError(`give one mode, not both ${mode} and ${other}`);
  return mode;
}

function showTask(bar: ProgressBar, task: Task): void {
  const { payload, progress, status, label } = task as Task<UploadPayload, UploadProgress>;
  const done = STATUSES.reduce((sum, name) => sum + (progress?.report[name] ?? 0), 0);
  bar.show(
    status === 'queued' ? `waiting for earlier uploads: ${label}` : `storing ${label}`,
    done,
    payload.spool.entries,
  );
}

async function uploadOne(
  library: Library,
  file: string,
  flags: Flags,
  signal: AbortSignal,
  onDifference: (difference: Difference) => void,
): Promise<Report> {
  const isStdin = file === '-';
  const bytes = isStdin ? (process.stdin as AsyncIterable<Buffer>) : readInputFile(file);
  const request: SubmitRequest = {
    mode: modeOf(flags),
    input: isStdin ? 'stdin' : file,
    hold: flags.hold,
    collection: flags.collection,
    access: { noFetch: !flags.fetch, folder: isStdin ? process.cwd() : dirname(resolve(file)) },
  };
  const bar = progressBar();
  const onRead = (entries: number): void => bar.show(`reading ${request.input}`, entries);
  try {
    return flags.dryRun
      ? await rehearseUpload(library, bytes, request, { signal, onDifference })
      : await uploadNow(library, bytes, request, {
          signal,
          onRead,
          onProgress: (task) => showTask(bar, task),
        });
  } catch (error) {
    return unreadableReport(request.input, error);
  } finally {
    bar.clear();
  }
}

export default function define(command: Command): void {
  command
    .description('store records and objects from MARCXML, METS or ISO 2709')
    .argument('<file...>', 'input files, or - for standard input')
    .addOption(
      new Option('--mode <mode>', 'how to treat stored records (default: insert)').choices(MODES),
    )
    .option('-i, --insert', 'mode insert; -ir is insert-or-replace')
    .option('-r, --replace', 'mode replace')
    .option('-c, --correct', 'mode correct')
    .option('-a, --append', 'mode append')
    .option('-d, --delete', 'mode delete')
    .option('--dry-run', 'say what would change, and store nothing')
    .option('--hold', 'send it to the review queue')
    .option('--collection <spec>', 'deposit its records and objects into this collection')
    .option('--no-fetch', 'read and fetch no files; keep their locations as 856 links')
    .action((files: string[], flags: Flags) => {
      modeOf(flags);
      return withLibrary(command, async (library) => {
        if (flags.collection !== undefined) await requireCollection(library, flags.collection);
        const signal = stopSignal();
        const differences: Difference[] = [];
        const onDifference = (difference: Difference): void => {
          if (!wantsJson(command))
            process.stdout.write(`${printable(differenceLines(difference).join('\n'))}\n`);
          else if (differences.length < MAX_DIFFERENCES) differences.push(difference);
        };
        let report = emptyReport();
        for (const file of files)
          report = addReports(report, await uploadOne(library, file, flags, signal, onDifference));
        printReport(command, report, flags.dryRun ? { differences } : {});
        if (flags.dryRun) process.stderr.write('This was a dry run: nothing was stored.\n');
      });
    });
}
