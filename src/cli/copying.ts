import type { Command } from 'commander';
import { counted } from '../lib/counts.js';
import type { BackupSummary, CopyOptions } from '../maintenance/backup/format.js';
import { stopSignal } from './context.js';
import { printError, printResult } from './output.js';
import { progressBar } from './progress.js';

/** Runs a backup or a restore, and prints what it copied. The exit code is 1 if files are lost. */
export async function showCopying(
  command: Command,
  outcome: string,
  copy: (options: CopyOptions) => Promise<BackupSummary>,
): Promise<void> {
  const bar = progressBar();
  const summary = await copy({
    signal: stopSignal(),
    onProgress: (what, done, total) => bar.show(what, done, total),
    onWarning: (message) => (bar.clear(), printError(message)),
  }).finally(() => bar.clear());
  const { records, objects, files, bytes, created, lostFiles } = summary;
  const copied = [counted(records, 'record'), counted(objects, 'object'), counted(files, 'file')];
  printResult(command, summary, [
    `${outcome}: ${copied.join(', ')} (${counted(bytes, 'byte')}), as of ${created}`,
  ]);
  if (lostFiles === 0) return;
  printError(
    `the backup lacks files that the library had lost before: ${lostFiles}; sheaf verify lists them`,
  );
  process.exitCode = 1;
}
