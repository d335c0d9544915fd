import type { Unit } from '../../src/model/changes.js';
import type { Problem } from '../../src/model/report.js';
import type { Outcome, SubmitRequest } from '../../src/upload/batch.js';
import type { Source } from '../sources/source.js';
import type { HarvestedItem } from './items.js';

const UNCHANGED: Outcome = { results: [{ status: 'unchanged' }], problems: [] };

/** The outcome of an item that gave the pipeline nothing to apply. */
function passedOver({ header, error }: HarvestedItem, file: string): Outcome {
  const { identifier, datestamp } = header;
  if (identifier && error === undefined) return UNCHANGED;
  const problem: Problem = identifier
    ? { severity: 'error', message: error ?? '', file, identifier }
    : {
        severity: 'error',
        message: `a record has no identifier (its datestamp is ${datestamp || 'missing too'})`,
        file,
      };
  return { results: [{ status: 'rejected' }], problems: [problem] };
}

export function withWarnings(
  { header, warnings = [] }: HarvestedItem,
  outcome: Outcome,
  file: string,
): Outcome {
  if (warnings.length === 0) return outcome;
  const { identifier } = header;
  const remarks = warnings.map((message): Problem => ({
    severity: 'warning',
    message,
    file,
    identifier,
  }));
  return { ...outcome, problems: [...remarks, ...outcome.problems] };
}

/** The items that the filter holds for review and then the others, each with the request to submit them under. */
export function inTwoBatches(
  { name: input, match, review }: Source,
  items: readonly HarvestedItem[],
): [held: [HarvestedItem[], SubmitRequest], rest: [HarvestedItem[], SubmitRequest]] {
  const request: SubmitRequest = { mode: 'replace', input, access: { noFetch: true }, match };
  return [
    [items.filter(({ isHeld }) => isHeld), { ...request, hold: true }],
    [items.filter(({ isHeld }) => !isHeld), review ? { ...request, hold: true } : request],
  ];
}

export const unitsOf = (items: readonly HarvestedItem[]): Unit[] =>
  items.flatMap(({ entry }) => (entry ? [[entry]] : []));

/** Each item with its outcome. `outcomes` are those of `unitsOf(items)`. */
export function paired(
  items: readonly HarvestedItem[],
  outcomes: readonly Outcome[],
  file: string,
): [HarvestedItem, Outcome][] {
  let at = 0;
  return items.map((item) => [item, (item.entry && outcomes[at++]) ?? passedOver(item, file)]);
}
