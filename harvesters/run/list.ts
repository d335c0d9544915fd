import { readAhead } from '../../src/lib/read-ahead.js';
import { utcSeconds } from '../../src/lib/time.js';
import { digest } from '../../src/model/match-keys.js';
import { addSightings, readHarvestState, writeHarvestState } from '../../src/storage/harvests.js';
import type { Sql } from '../../src/storage/sql.js';
import type { HarvestOptions } from '../sources/options.js';
import { liveIdentifiersIn } from './items.js';
import { withDeletionsChecked } from './removals.js';
import type { Session } from './session.js';
import type { Checkpoint } from './store.js';
import { warningOfUnknownSet } from './unknown-set.js';
import { walk, type Position } from './walk.js';
import { windowOf, withinCalendar, type Calendar } from './windows.js';

/** What is remembered of one set of a source. Times are in seconds. */
interface ListState {
  /** By the source's clock: every change before this has been harvested. */
  readonly mark?: number;
  /** The same moment by this machine's clock. */
  readonly markedAt?: number;
  /** When it was last listed from its start, by this machine's clock. */
  readonly lastFull?: number;
  /** How many records the last list announced and did not give. */
  readonly shortfall?: number;
  /** That list, while its dates have yet to be listed a second time. */
  readonly doubted?: Pick<Position, 'began' | 'given'> & { readonly started: number };
  /** It has been listed in full, and waits for the other sets, so that the source can be reconciled. */
  readonly isSighted?: boolean;
  /** The list that is under way. */
  readonly open?: {
    readonly position: Position;
    readonly started: number;
    readonly isFull: boolean;
    /** Its records are noted, so that the source can be reconciled. */
    readonly isSighting: boolean;
  };
}

export interface SetList {
  readonly set?: string;
  /** Names its state. Whatever changes what a list brings is part of it. */
  readonly key: string;
  state: ListState;
}

interface Plan extends Pick<HarvestOptions, 'from' | 'until'> {
  readonly calendar: Calendar;
  readonly isFull: boolean;
  readonly isSighting: boolean;
}

/** A list that began longer ago than this says nothing of today. */
const OLD_SECONDS = 3600;

export function loadLists(
  { library, source, prefix }: Session,
  { from, until }: HarvestOptions,
): Promise<SetList[]> {
  const { name, url, sets, files, figures } = source;
  const read = (key: string): Promise<ListState | undefined> =>
    readHarvestState(library.database.sql, name, key);
  const asMuchAs = (wanted: boolean): boolean[] => (wanted ? [true] : [false, true]);
  return Promise.all(
    (sets.length > 0 ? sets : [undefined]).map(async (set) => {
      const keyWith = (...downloads: boolean[]): string =>
        `list ${digest(JSON.stringify([url, prefix, set, source.from, from, until, ...downloads]))}`;
      // A list that brought files as well has brought all that this one would.
      const keys = asMuchAs(files).flatMap((one) =>
        asMuchAs(figures).map((two) => keyWith(one, two)),
      );
      const [own, ...richer] = await Promise.all(keys.map(read));
      const { mark, markedAt, lastFull } = richer.find((one) => one?.mark !== undefined) ?? {};
      return { set, key: keyWith(files, figures), state: own ?? { mark, markedAt, lastFull } };
    }),
  );
}

export function saveList(
  sql: Sql,
  { source }: Session,
  { key }: SetList,
  state: ListState,
): Promise<void> {
  const isEmpty = Object.values(state).every((value) => value === undefined);
  return writeHarvestState(sql, source.name, key, isEmpty ? undefined : state);
}

type OpenList = NonNullable<ListState['open']>;

function opened({ source }: Session, state: ListState, plan: Plan, now: number): OpenList {
  const { calendar, from, until } = plan;
  const wantsFull = plan.isFull && !state.isSighted;
  const { open, mark } = state;
  if (open && (!wantsFull || (open.isFull && open.isSighting === plan.isSighting))) return open;
  const isFull = wantsFull || mark === undefined;
  // One step back: a record may have changed in the same second, or on the same day, as the mark.
  const window = isFull
    ? withinCalendar(windowOf(from ?? (until ? undefined : source.from), until), calendar, now)
    : { from: mark - calendar.step };
  const position = { windows: [window], shortfall: 0 };
  return { position, started: now, isFull, isSighting: plan.isSighting };
}

/** The state after the last page, and what there is to say about the list. */
function closed(state: ListState, open: OpenList, plan: Plan): [ListState, Checkpoint['problems']] {
  const { began, shortfall, given = 0 } = open.position;
  const { doubted, shortfall: before = 0 } = state;
  const isBounded = plan.from !== undefined || plan.until !== undefined;
  // The size may be an estimate. That is believed once a second listing has brought no more.
  // What was believed of other dates excuses only the very same lack.
  const isLoss = shortfall > 0 && (doubted ? shortfall > before : shortfall !== before);
  const lack = `the list ended ${shortfall} short of the completeListSize that the source announced`;
  const message = isLoss
    ? `${lack}; the next run lists the same dates again`
    : `${lack}, as it did before; the size is taken for an estimate`;
  const problems =
    shortfall > 0 ? [{ severity: isLoss ? 'error' : 'warning', message } as const] : [];
  const rest = {
    ...state,
    open: undefined,
    shortfall: shortfall || undefined,
    doubted: isLoss ? { began, given, started: open.started } : undefined,
  };
  if (isBounded) return [rest, problems];
  // A wrong size grows with its source, which must not be listed from the same date for ever.
  if (isLoss && doubted?.began !== undefined && given > (doubted.given ?? 0) && !plan.isFull) {
    const lastFull = open.isFull ? doubted.started : state.lastFull;
    const mark = { mark: doubted.began, markedAt: doubted.started };
    return [{ ...rest, ...mark, lastFull, doubted: undefined }, problems];
  }
  if (isLoss) return [{ ...rest, mark: open.isFull ? undefined : state.mark }, problems];
  const { mark: last, markedAt = open.started } = state;
  if (!open.isFull && began !== undefined && last !== undefined && began < last) {
    // This list began in the source's future. The mark becomes what its clock would have shown.
    const mark = began - Math.max(open.started - markedAt, 0);
    const message = `the source's clock went back from ${utcSeconds(last)} to ${utcSeconds(began)}; listing again from before that`;
    return [{ ...rest, mark }, [...problems, { severity: 'warning', message }]];
  }
  const full = open.isFull && {
    lastFull: open.started,
    isSighted: (open.isSighting && shortfall === 0) || undefined,
  };
  const mark = began !== undefined && { mark: began, markedAt: open.started };
  return [{ ...rest, ...mark, ...full }, problems];
}

/** A set that the source does not know gets no mark, so that each run warns of it again. */
async function ended(
  session: Session,
  { set, state }: SetList,
  open: OpenList,
  plan: Plan,
): Promise<[ListState, Checkpoint['problems']]> {
  const [next, problems = []] = closed(state, open, plan);
  const isEmpty = open.isFull && !open.position.given;
  const message = set !== undefined && isEmpty && (await warningOfUnknownSet(session, set));
  if (!message) return [next, problems];
  return [
    { ...next, mark: undefined, markedAt: undefined },
    [...problems, { severity: 'warning', message }],
  ];
}

/** Harvests one set from where it stands. Each page commits with the place after it. */
export async function harvestList(session: Session, list: SetList, plan: Plan): Promise<void> {
  const { library, source, store } = session;
  const { set } = list;
  const now = (): number => Math.floor(library.clock() / 1000);
  const start = opened(session, list.state, plan, now());
  const isOld = now() - start.started > OLD_SECONDS;
  const { mark: before = -Infinity } = list.state;
  const steps = walk({ ...session, set, calendar: plan.calendar, now }, start.position, isOld);
  // The next page is fetched and converted while this one is stored.
  for await (const { items, warnings, position } of readAhead(steps)) {
    session.connection.options.signal?.throwIfAborted();
    const open = { ...start, position };
    const [state, problems = []] =
      position.windows.length > 0
        ? [{ ...list.state, open }]
        : await ended(session, list, open, plan);
    const checked = await withDeletionsChecked(session, items);
    const { page } = position;
    await store.commit(checked, {
      problems: [
        ...warnings.map((message) => ({ severity: 'warning', message }) as const),
        ...problems,
      ].map((problem) =>
        set ? { ...problem, message: `set ${set}: ${problem.message}` } : problem,
      ),
      list: page && { set, received: page.received, announced: page.announced },
      async alongside({ sql }) {
        await saveList(sql, session, list, state);
        if (!plan.isSighting) return;
        await addSightings(sql, source.name, checked.flatMap(liveIdentifiersIn));
      },
    });
    list.state = state;
  }
  const { mark } = list.state;
  if (mark !== undefined && (isOld || (!start.isFull && mark < before)))
    await harvestList(session, list, { ...plan, isFull: false });
}
