import type { Command } from 'commander';
import { hasErrors, STATUSES, type Problem, type Report } from '../model/report.js';

/** Replaces control characters, so that text from records and servers cannot control a terminal. */
export function printable(text: string): string {
  return text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f]/g, '\ufffd');
}

export function printError(message: string): void {
  process.stderr.write(`sheaf: ${printable(message)}\n`);
}

export function wantsJson(command: Command): boolean {
  return command.optsWithGlobals<{ json?: boolean }>().json === true;
}

/** Writes a command's result to stdout: `data` with `--json`, and otherwise the lines. */
export function printResult(command: Command, data: unknown, lines: readonly string[]): void {
  const text = wantsJson(command) ? JSON.stringify(data, null, 2) : printable(lines.join('\n'));
  if (text) process.stdout.write(`${text}\n`);
}

/** A file or a pipe gets the exact text, since XML may hold control characters. A terminal does not. */
export function printDocument(text: string): void {
  process.stdout.write(`${process.stdout.isTTY ? printable(linesOf(text).join('\n')) : text}\n`);
}

export function linesOf(text: string): string[] {
  return text.split(/\r\n?|\n/);
}

/** Rows in aligned columns. */
export function table(
  rows: readonly (readonly (string | number | null | undefined)[])[],
): string[] {
  const cells = rows.map((row) => row.map((cell) => String(cell ?? '').replace(/\s+/g, ' ')));
  const width = (column: number): number =>
    cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = cells[0]?.map((_, column) => width(column)) ?? [];
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export function problemLine(problem: Problem): string {
  const { severity, file, line, identifier, message, review } = problem;
  const place = identifier ? `${file}: ${identifier}` : [file, line].filter(Boolean).join(':');
  return `${place && `${place}: `}${severity}: ${message}${review ? ` (sheaf review show ${review})` : ''}`;
}

export function countsLine(report: Report): string {
  return STATUSES.map((status) => `${report[status]} ${status}`).join(', ');
}

/** Prints what an upload or a harvest did, and makes the exit code 1 if any of it failed. */
export function printReport(command: Command, report: Report, extra: object = {}): void {
  for (const problem of report.problems)
    process.stderr.write(`${printable(problemLine(problem))}\n`);
  printResult(command, { ...report, ...extra }, [countsLine(report)]);
  if (hasErrors(report)) process.exitCode = 1;
}
