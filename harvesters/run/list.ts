import { readAhead } from '../../src/lib/read-ahead.js';
import { digest } from '../../src/model/match-keys.js';
import { addSightings, readHarvestState, writeHarvestState } from '../../src/storage/harvests.js';
import type { Sql } from '../../src/storage/sql.js';
import type { HarvestOptions } from '../sources/options.js';
import { liveIdentifiersIn } from './items.js';
import { afterEnding, STARTS, stateOf, type OpenList, type Progress } from './progress.js';
import { withQuietPagesJoined } from './quiet-pages.js';
import { withDeletionsChecked, withOutdatedNoted } from './removals.js';
import type { Session } from './session.js';
import { warningOfUnknownSet } from './sets.js';
import type { CommitOptions } from './store.js';
import { walk } from './walk.js';
import { windowOf, withinCalendar, type Calendar } from './windows.js';

export interface SetList {
  readonly set?: string;
  /** Its progress is stored under this digest of every setting that changes what the list brings. */
  readonly key: string;
  progress: Progress;
}

export interface Plan extends Pick<HarvestOptions, 'from' | 'until'> {
  readonly calendar: Calendar;
  readonly isFull: boolean;
  readonly isSighting: boolean;
}

/** After finishing a list that began longer ago than this, a run also lists what changed since. */
const OLD_SECONDS = 3600;

export function loadLists(session: Session, { from, until }: HarvestOptions): Promise<SetList[]> {
  const { library, source, prefix, isCompanion } = session;
  const read = (key: string): Promise<Progress | undefined> =>
    readHarvestState(library.database.sql, source.name, key);

  async function load(set: string | undefined): Promise<SetList> {
    const keyWith = (files: boolean, figures: boolean): string => {
      const settings = [source.url, prefix, set, source.from, from, until, files, figures];
      return `list ${digest(JSON.stringify(isCompanion ? [...settings, 'companion'] : settings))}`;
    };
    const key = keyWith(source.files, source.figures);
    const own = await read(key);
    if (own) return { set, key, progress: own };
    // A run without downloads can go on from the mark of a run with them, but not the other way.
    const withMore = [
      keyWith(source.files, true),
      keyWith(true, source.figures),
      keyWith(true, true),
    ];
    const others = await Promise.all(withMore.map(read));
    const { mark, markedAt, lastFull } = others.find((one) => one?.mark !== undefined) ?? {};
    return { set, key, progress: { mark, markedAt, lastFull } };
  }

  return Promise.all((source.sets.length > 0 ? source.sets : [undefined]).map(load));
}

export function saveList(
  sql: Sql,
  { source }: Session,
  { key }: SetList,
  progress: Progress,
): Promise<void> {
  const isEmpty = Object.values(progress).every((value) => value === undefined);
  return writeHarvestState(sql, source.name, key, isEmpty ? undefined : progress);
}

/** The list that this run goes on with, or starts. */
function openList({ source }: Session, progress: Progress, plan: Plan, now: number): OpenList {
  const { calendar, from, until, isSighting } = plan;
  const { open, mark } = progress;
  // A full run drops a list that is under way, unless that list is of the same kind.
  const isOpenAndFull = open?.isFull && open.isSighting === isSighting;
  const mustStartOver = plan.isFull && !progress.isSighted && !isOpenAndFull;
  const start = mustStartOver ? 'everything' : STARTS[stateOf(progress)];
  if (start === 'the rest' && open) return open;
  // A doubted full list has no mark, so its repeat is full too.
  const isFull = start === 'everything' || mark === undefined;
  // One step back: a record may have changed in the same second, or on the same day, as the mark.
  const window = isFull
    ? withinCalendar(windowOf(from ?? (until ? undefined : source.from), until), calendar, now)
    : { from: mark - calendar.step };
  return { position: { windows: [window], shortfall: 0 }, started: now, isFull, isSighting };
}

async function closeList(
  session: Session,
  { set, progress }: SetList,
  open: OpenList,
  plan: Plan,
): Promise<[Progress, CommitOptions['problems']]> {
  const isEmpty = open.isFull && !open.position.given;
  const message = set !== undefined && isEmpty && (await warningOfUnknownSet(session, set));
  const [next, problems] = afterEnding({
    ...open,
    before: progress,
    isBounded: plan.from !== undefined || plan.until !== undefined,
    isFullRun: plan.isFull,
    isSetUnknown: Boolean(message),
  });
  return [next, message ? [...problems, { severity: 'warning', message }] : problems];
}

/** Harvests one set from where it stands. Each page commits together with the progress. */
export async function harvestList(session: Session, list: SetList, plan: Plan): Promise<void> {
  const { library, source, store } = session;
  const { set } = list;
  const now = (): number => Math.floor(library.clock() / 1000);
  const start = openList(session, list.progress, plan, now());
  const isOld = now() - start.started > OLD_SECONDS;
  const { mark: before = -Infinity } = list.progress;
  // A full run asks the source again for its files, so it needs each record's conversion.
  const read = session.reader(plan.isFull && (source.files || source.figures));
  const steps = walk(
    { ...session, read, set, calendar: plan.calendar, now },
    start.position,
    isOld,
  );
  // The next page is fetched and converted while this one is stored.
  for await (const { items, warnings, position } of readAhead(withQuietPagesJoined(steps))) {
    session.connection.options.signal?.throwIfAborted();
    const open = { ...start, position };
    const [progress, problems = []] =
      position.windows.length > 0
        ? [{ ...list.progress, open }]
        : await closeList(session, list, open, plan);
    const checked = await withOutdatedNoted(session, await withDeletionsChecked(session, items));
    const { page } = position;
    await store.commit(checked, {
      problems: [
        ...warnings.map((message) => ({ severity: 'warning', message }) as const),
        ...problems,
      ].map((problem) =>
        set ? { ...problem, message: `set ${set}: ${problem.message}` } : problem,
      ),
      progress: { list: page && { set, received: page.received, announced: page.announced } },
      async save({ sql }) {
        await saveList(sql, session, list, progress);
        if (!plan.isSighting) return;
        await addSightings(sql, source.name, checked.flatMap(liveIdentifiersIn));
      },
    });
    list.progress = progress;
  }
  const { mark } = list.progress;
  // When the source's clock went back, so did the mark, and the time in between must be listed.
  const hasMarkGoneBack = !start.isFull && mark !== undefined && mark < before;
  if ((isOld && mark !== undefined) || hasMarkGoneBack)
    await harvestList(session, list, { ...plan, isFull: false });
}
