import type { Command } from 'commander';
import type { Library } from '../../core/library.js';
import { InputError, UsageError } from '../../lib/errors.js';
import { utcTime } from '../../lib/time.js';
import { addReports, emptyReport, withProblems } from '../../model/report.js';
import {
  acceptReview,
  discardReview,
  showReview,
  type ReviewDetail,
} from '../../review/decisions.js';
import { differenceLines } from '../../review/differences.js';
import { countReviews, listReviews, type ReviewSummary } from '../../storage/reviews.js';
import type { ReadOriginal } from '../../views/originals.js';
import { reviewDetailJson, reviewJson } from '../../web/api/review.js';
import { numberArgument, withLibrary } from '../context.js';
import { originalLine } from '../item-lines.js';
import { linesOf, printError, printReport, printResult, table } from '../output.js';

const ACCESS = { readLocalFiles: true };

const placeOf = ({ input, line }: ReviewSummary): string => (line ? `${input}:${line}` : input);

function listLines(entries: readonly ReviewSummary[], total: number): string[] {
  if (total === 0) return ['Nothing waits for review.'];
  const rows = entries.map((entry) => [
    entry.id,
    entry.cause,
    placeOf(entry),
    entry.title?.replace(/^(.{39}).{2,}/su, '$1…'),
    entry.reason,
  ]);
  const rest = total > entries.length ? [`${entries.length} of ${total}; --limit shows more.`] : [];
  return [...table([['ID', 'CAUSE', 'FROM', 'TITLE', 'REASON'], ...rows]), ...rest];
}

function effectLines({ obstacle, differences }: ReviewDetail): string[] {
  if (obstacle) return [`It cannot be accepted now: ${obstacle}`];
  if (differences.length === 0) return ['Accepting it would change nothing.'];
  return differences.flatMap(differenceLines);
}

function originalBlock(original: ReadOriginal): string[] {
  const { xml, raw, damage = '' } = original;
  return ['', originalLine(original), ...linesOf(xml ?? raw ?? damage)];
}

function detailLines(detail: ReviewDetail): string[] {
  const { id, title, cause, reason, mode, created, retry, originals } = detail;
  const facts = table([
    ['Entry', id],
    ['Title', title],
    ['From', `${placeOf(detail)} (${mode})`],
    ['Since', utcTime(created)],
    ['Cause', `${cause}: ${reason}`],
  ]);
  return [
    ...facts,
    '',
    ...effectLines(detail),
    ...(retry ? [`After a change to the converter or the filter, ${retry} tries again.`] : []),
    ...originals.flatMap(originalBlock),
  ];
}

/** Runs `work` on each chosen entry, going on after failures, and returns their messages. */
async function forEachEntry(
  { database }: Library,
  given: readonly number[],
  all: boolean,
  work: (id: number) => Promise<void>,
): Promise<string[]> {
  if (all === given.length > 0) throw new UsageError('give either the numbers of entries or --all');
  const ids = all
    ? (await listReviews(database.sql, 0, await countReviews(database.sql))).map(({ id }) => id)
    : given;
  const errors: string[] = [];
  for (const id of ids) {
    await work(id).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      errors.push(error.message);
    });
  }
  return errors;
}

function decision(command: Command, name: string, description: string): Command {
  return command
    .command(name)
    .description(description)
    .argument('[id...]', 'numbers of entries', (text, ids: number[] = []) => [
      ...ids,
      numberArgument(text),
    ])
    .option('--all', 'every entry, oldest first', false);
}

export default function define(command: Command): void {
  command.description('list, show, accept and discard what waits for review');
  command
    .command('list', { isDefault: true })
    .description('list the entries, oldest first')
    .option('--limit <count>', 'how many', numberArgument, 100)
    .action(({ limit }: { limit: number }) =>
      withLibrary(command, async ({ database: { sql } }) => {
        const [entries, total] = [await listReviews(sql, 0, limit), await countReviews(sql)];
        printResult(
          command,
          { total, entries: entries.map(reviewJson) },
          listLines(entries, total),
        );
      }),
    );
  command
    .command('show')
    .description("show what accepting an entry would change, and a harvested one's original")
    .argument('<id>', 'its number', numberArgument)
    .action((id: number) =>
      withLibrary(command, async (library) => {
        const detail = await showReview(library, id, ACCESS);
        printResult(command, reviewDetailJson(detail), detailLines(detail));
      }),
    );
  decision(command, 'accept', 'apply entries; those that cannot be applied stay').action(
    (ids: number[], { all }: { all: boolean }) =>
      withLibrary(command, async (library) => {
        let report = emptyReport();
        const errors = await forEachEntry(library, ids, all, async (id) => {
          report = addReports(report, await acceptReview(library, id, ACCESS));
        });
        const problems = errors.map((message) => ({ severity: 'error' as const, message }));
        printReport(command, withProblems({ ...report, rejected: errors.length }, problems));
      }),
  );
  decision(command, 'discard', 'remove entries, and the files that came with them').action(
    (ids: number[], { all }: { all: boolean }) =>
      withLibrary(command, async (library) => {
        const discarded: number[] = [];
        const errors = await forEachEntry(library, ids, all, async (id) => {
          await discardReview(library, id);
          discarded.push(id);
        });
        errors.forEach(printError);
        printResult(command, { discarded }, [`${discarded.length} discarded`]);
        if (errors.length > 0) process.exitCode = 1;
      }),
  );
}
