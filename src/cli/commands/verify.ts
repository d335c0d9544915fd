import type { Command } from 'commander';
import { counted } from '../../lib/counts.js';
import type { Findings } from '../../maintenance/verify/findings.js';
import { verify } from '../../maintenance/verify/verify.js';
import { withExistingLibrary } from '../context.js';
import { printError, printResult } from '../output.js';
import { progressBar } from '../progress.js';

function linesOf(findings: Findings): string[] {
  const { items, files, originals, unreferenced, cleared, problemCount, problems } = findings;
  const unlisted = problemCount - problems.length;
  const spare = cleared > 0 ? `${cleared} cleared` : 'sheaf verify --clear removes them';
  const checked =
    originals > 0
      ? `${counted(items, 'item')}, ${counted(originals, 'original')}`
      : counted(items, 'item');
  return [
    ...problems.map(({ subject, message }) => `${subject}: ${message}`),
    ...(unlisted > 0 ? [`and ${unlisted} more`] : []),
    ...(unreferenced > 0 ? [`Unreferenced files: ${unreferenced} (${spare})`] : []),
    `Checked ${checked} and ${counted(files, 'file')}. Problems: ${problemCount || 'none'}`,
  ];
}

export default function define(command: Command): void {
  command
    .description("check each file's checksum, the links between rows, and all that is served")
    .option('--clear', 'remove the files that nothing names or holds')
    .action(({ clear }: { clear?: boolean }) =>
      withExistingLibrary(command, async (library) => {
        const bar = progressBar();
        const findings = await verify(library, {
          clear,
          onProgress: ({ items, files }) => bar.show('items and files checked', items + files),
        }).finally(() => bar.clear());
        for (const warning of findings.warnings) printError(`warning: ${warning}`);
        printResult(command, findings, linesOf(findings));
        if (findings.problemCount > 0) process.exitCode = 1;
      }),
    );
}
