import { utcSeconds } from '../../src/lib/time.js';
import type { Problem } from '../../src/model/report.js';
import type { Position } from './walk.js';

// How far one set of a source has been harvested, as named states and the transitions between them.
//
//   unlisted    It has no mark, so the next run lists everything.
//   current     It has a mark, so the next run lists what changed since.
//   doubted     The last list ended short of its completeListSize, so the next run repeats it.
//   listing     A list is under way. A run that was cut short goes on from its last page.
//   relisting   The same, for the repeat of a doubted list.

export type State = 'unlisted' | 'current' | 'doubted' | 'listing' | 'relisting';

/** Stored as JSON, so its keys never change. Times are in seconds. */
export interface Progress {
  /** By the source's clock: every change before this has been harvested. */
  readonly mark?: number;
  /** The same moment by this machine's clock. */
  readonly markedAt?: number;
  /** When the set was last listed in full, by this machine's clock. */
  readonly lastFull?: number;
  /** How many records the last list announced and did not give. */
  readonly shortfall?: number;
  readonly doubted?: Pick<Position, 'began' | 'given'> & { readonly started: number };
  /** The set has been listed in full. Once all sets have, records that none named are removed. */
  readonly isSighted?: boolean;
  readonly open?: OpenList;
}

export interface OpenList {
  readonly position: Position;
  readonly started: number;
  readonly isFull: boolean;
  /** The run notes each identifier that the list gives, to find the records that are gone. */
  readonly isSighting: boolean;
}

/** A list that has given its last page. */
export interface Ending extends OpenList {
  readonly before: Progress;
  /** The run has `--from` or `--until`. */
  readonly isBounded: boolean;
  /** The run has `--full`, or a full list is due. */
  readonly isFullRun: boolean;
  /** The list is empty, and ListSets lacks its set. */
  readonly isSetUnknown: boolean;
}

export function stateOf({ open, doubted, mark }: Progress): State {
  if (open) return doubted ? 'relisting' : 'listing';
  if (doubted) return 'doubted';
  return mark === undefined ? 'unlisted' : 'current';
}

/** What a run lists, by the state that it finds. A list that starts is `listing` or `relisting`. */
export const STARTS: Record<State, 'everything' | 'from the mark' | 'the rest'> = {
  unlisted: 'everything',
  current: 'from the mark',
  doubted: 'from the mark',
  listing: 'the rest',
  relisting: 'the rest',
};

/**
 * Some servers overstate completeListSize. A list that is short by as many as the last one is
 * trusted, and so is the repeat of a doubted list that is no shorter than it was.
 */
function hasLostRecords({ position: { shortfall }, before }: Ending): boolean {
  const last = before.shortfall ?? 0;
  return shortfall > 0 && (before.doubted ? shortfall > last : shortfall !== last);
}

function hasGrown({ before: { doubted }, position, isBounded, isFullRun }: Ending): boolean {
  if (isBounded || isFullRun || doubted?.began === undefined) return false;
  return (position.given ?? 0) > (doubted.given ?? 0);
}

function noteFullList({ isFull, isSighting, started, position }: Ending): Progress {
  const isSighted = (isSighting && position.shortfall === 0) || undefined;
  return isFull ? { lastFull: started, isSighted } : {};
}

interface Transition {
  readonly event: string;
  readonly when: (ending: Ending) => boolean;
  readonly to: State;
  /** The keys of the progress that change. */
  readonly change: (ending: Ending) => Progress;
  readonly warning?: (ending: Ending) => string;
}

const COMPLETE: Transition = {
  event: 'complete',
  when: () => true,
  to: 'current',
  change: (ending) => ({
    ...noteFullList(ending),
    ...(ending.position.began !== undefined && {
      mark: ending.position.began,
      markedAt: ending.started,
    }),
  }),
};

/** What the end of a list does. The first row that fits is taken. */
export const ENDINGS: readonly Transition[] = [
  {
    // The wrong size grows with the source. Without a mark, each run would list the same dates.
    event: 'short again, with more records',
    when: (ending) => hasLostRecords(ending) && hasGrown(ending),
    to: 'current',
    change: ({ before: { doubted, lastFull }, isFull }) => ({
      mark: doubted?.began,
      markedAt: doubted?.started,
      lastFull: isFull ? doubted?.started : lastFull,
    }),
  },
  {
    event: 'short',
    when: hasLostRecords,
    to: 'doubted',
    change: ({ position: { began, given = 0 }, started, isFull, before }) => ({
      doubted: { began, given, started },
      mark: isFull ? undefined : before.mark,
    }),
  },
  { event: 'bounded', when: ({ isBounded }) => isBounded, to: 'unlisted', change: () => ({}) },
  {
    // Without a mark, each run warns of a misspelt set again.
    event: 'unknown set, or no date',
    when: ({ isSetUnknown, position, before }) =>
      isSetUnknown || (position.began ?? before.mark) === undefined,
    to: 'unlisted',
    change: (ending) => ({ ...noteFullList(ending), mark: undefined, markedAt: undefined }),
  },
  {
    // The mark lay in the source's future. It becomes what a right clock would have shown then.
    event: 'clock went back',
    when: ({ isFull, position: { began = Infinity }, before: { mark = 0 } }) =>
      !isFull && began < mark,
    to: 'current',
    change: ({ position: { began = 0 }, started, before: { markedAt = started } }) => ({
      mark: began - Math.max(started - markedAt, 0),
    }),
    warning: ({ position: { began = 0 }, before: { mark = 0 } }) =>
      `the source's clock went back from ${utcSeconds(mark)} to ${utcSeconds(began)}; listing again from before that`,
  },
  COMPLETE,
];

/** The progress after a list's last page, and what the report says of the list. */
export function afterEnding(ending: Ending): [Progress, Pick<Problem, 'severity' | 'message'>[]] {
  const { change, warning } = ENDINGS.find(({ when }) => when(ending)) ?? COMPLETE;
  const { shortfall } = ending.position;
  const lack = `the list ended ${shortfall} short of the completeListSize that the source announced`;
  const problems: Pick<Problem, 'severity' | 'message'>[] = [];
  if (hasLostRecords(ending))
    problems.push({
      severity: 'error',
      message: `${lack}; the next run lists the same dates again`,
    });
  else if (shortfall > 0)
    problems.push({
      severity: 'warning',
      message: `${lack}, as it did before; the size is taken for an estimate`,
    });
  if (warning) problems.push({ severity: 'warning', message: warning(ending) });
  const closed = { open: undefined, doubted: undefined, shortfall: shortfall || undefined };
  return [{ ...ending.before, ...closed, ...change(ending) }, problems];
}
