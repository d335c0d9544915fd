import type { Command } from 'commander';
import { constants } from 'node:fs';
import { access, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { checkEndpoint, type CheckOptions } from '../../../oai/check/check.js';
import { htmlReport } from '../../../oai/check/html.js';
import { terminalReport } from '../../../oai/check/terminal.js';
import { messageOf, UsageError } from '../../lib/errors.js';
import { printResult, wantsJson } from '../output.js';
import { progressBar } from '../progress.js';

type Flags = Pick<CheckOptions, 'prefix' | 'set' | 'all' | 'schemas'> & { html?: string };

/** A check can take hours, so refuse a mistyped --html folder before it starts. */
async function requireFolderOf(file: string): Promise<void> {
  await access(`${dirname(file)}/`, constants.W_OK).catch((error: unknown) => {
    throw new UsageError(`--html ${file}: ${messageOf(error)}`);
  });
}

export default function define(command: Command): void {
  command
    .description('check whether an OAI-PMH endpoint is fit to harvest')
    .argument('<url>', 'the base URL of the endpoint')
    .option('--prefix <prefix>', 'the format to audit (default: oai_dc, and a page of each other)')
    .option('--set <set>', 'audit only this set')
    .option('--all', 'audit the whole list, not just its first pages')
    .option('--schemas <dir>', 'also validate against the XSDs in this folder (needs xmllint)')
    .option('--html <file>', 'also write a self-contained HTML report')
    .action(async (url: string, { html, ...options }: Flags) => {
      if (html !== undefined) await requireFolderOf(html);
      const bar = progressBar();
      const progress = (message: string): void => bar.show(message);
      const report = await checkEndpoint(url, { ...options, progress }).finally(() => bar.clear());
      if (wantsJson(command)) printResult(command, report, []);
      else {
        // printResult would strip the colours. The report has already cleaned the server's text.
        const colour = process.stdout.isTTY && process.stdout.hasColors();
        process.stdout.write(`${terminalReport(report, colour)}\n`);
      }
      if (html !== undefined) await writeFile(html, htmlReport(report));
      if (report.errors > 0) process.exitCode = 1;
    });
}
