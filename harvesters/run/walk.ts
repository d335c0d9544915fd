import { watchList } from '../../oai/client/advance.js';
import { headerKey, listQuery } from '../../oai/client/client.js';
import { readTime } from '../../oai/client/dates.js';
import { TransportError } from '../../oai/client/errors.js';
import type { Connection } from '../../oai/client/http.js';
import { fetchPage, type Query } from '../../oai/client/pages.js';
import { verbatimOf } from '../../oai/client/record.js';
import { DatedOaiError } from '../../oai/client/response.js';
import { OaiError } from '../../oai/protocol.js';
import { counted } from '../../src/lib/counts.js';
import { messageOf } from '../../src/lib/errors.js';
import { DAY_SECONDS } from '../../src/lib/time.js';
import type { ReadPage } from '../originals/arrivals.js';
import type { HarvestedItem } from './items.js';
import { datesOf, split, withinCalendar, type Calendar, type Window } from './windows.js';

/** How far a list has come. It is stored with each page, and is all that is needed to go on. */
export interface Position {
  /** What is left to list, oldest first. Empty at the end. */
  readonly windows: readonly Window[];
  /** Absent at the start of a window. */
  readonly page?: PagePlace;
  /** The `responseDate` of the very first page. */
  readonly began?: number;
  /** The source has refused a token before. If it does so again, the window is cut in two. */
  readonly hasRestarted?: boolean;
  /** How many records the finished windows announced and did not give. */
  readonly shortfall: number;
  /** How many they gave. */
  readonly given?: number;
}

interface PagePlace {
  readonly token: string;
  /** The server keeps the place under one token, so sending it twice would skip a page. */
  readonly isStateful: boolean;
  /** Different records so far, and how many the source announced, in this window. */
  readonly received: number;
  readonly announced?: number;
  /** The median datestamp of the last page: where the window is cut if its token dies. */
  readonly middle?: number;
}

export interface Step {
  readonly items: readonly HarvestedItem[];
  readonly warnings: readonly string[];
  /** Where the list stands once the items are stored. */
  readonly position: Position;
}

interface List {
  readonly connection: Connection;
  readonly prefix: string;
  readonly set?: string;
  readonly calendar: Calendar;
  readonly read: ReadPage;
  /** In seconds. */
  readonly now: () => number;
}

/** In one run: restarts of a window that cannot be cut, and cuts of a whole list. */
const MAX_RESTARTS = 3;
const MAX_SPLITS = 2000;

function middleOf(items: readonly HarvestedItem[]): number | undefined {
  const datestamps = items.map(({ header }) => header.datestamp).sort();
  return readTime(datestamps[(datestamps.length - 1) >> 1]);
}

function queryAt({ prefix, set, calendar }: List, { windows, page }: Position): Query {
  if (page) return { verb: 'ListRecords', resumptionToken: page.token };
  return listQuery('ListRecords', { prefix, set, ...datesOf(windows[0] ?? {}, calendar.step) });
}

function afterWindow(position: Position, received = 0, announced = 0): Position {
  const shortfall = position.shortfall + Math.max(announced - received, 0);
  const given = (position.given ?? 0) + received;
  return { ...position, windows: position.windows.slice(1), page: undefined, shortfall, given };
}

/** The pages of the first window, from `start` to its end. */
async function* walkWindow(list: List, start: Position): AsyncGenerator<Step> {
  const watch = watchList();
  let position = start;
  let received = start.page?.received ?? 0;
  do {
    const { page } = position;
    const batches = fetchPage(list.connection, queryAt(list, position), verbatimOf);
    for await (const { items: records, end } of batches) {
      const items = await list.read(records);
      for (const { header } of items)
        if (watch.isNew(headerKey(header)) || !header.identifier) received++;
      if (end?.wasRetried && page && (page.isStateful || end.token === page.token))
        throw new OaiError('badResumptionToken', 'a page was lost, and cannot be asked for again');
      if (end) {
        const { token, completeListSize: announced = page?.announced } = end;
        position = { ...position, began: position.began ?? end.responseDate };
        const middle = middleOf(items) ?? page?.middle;
        const isStateful = token === page?.token;
        position =
          token === undefined
            ? afterWindow(position, received, announced)
            : { ...position, page: { token, isStateful, received, announced, middle } };
      }
      yield { items, warnings: end?.warnings ?? [], position };
    }
    if (position.page) watch.follow(position.page.token);
  } while (position.page);
}

/** Servers refuse an expired token with any error code, or with a bare HTTP status. */
function isDeadToken(error: unknown): boolean {
  if (error instanceof OaiError) return true;
  return error instanceof TransportError && [400, 404, 410, 422].includes(error.status ?? 0);
}

/**
 * Lists what is left from `start`, through dead tokens and refused dates. It ends only with a step
 * whose position has no windows left. `isOld` says that the start was stored long ago.
 */
export async function* walk(given: List, start: Position, isOld: boolean): AsyncGenerator<Step> {
  let list = given;
  let position = start.page?.isStateful ? { ...start, page: undefined } : start;
  let [restarts, splits] = [0, 0];
  const stepTo = (next: Position, ...warnings: string[]): Step => {
    if (next.windows.length !== position.windows.length) restarts = 0;
    position = next;
    return { items: [], warnings, position };
  };

  function afterFirstPageFailed(error: unknown): Step {
    if (error instanceof DatedOaiError && error.code === 'noRecordsMatch')
      return stepTo(afterWindow({ ...position, began: position.began ?? error.responseDate }));
    if (!(error instanceof OaiError && error.code === 'badArgument')) throw error;
    const refused = JSON.stringify(queryAt(list, position));
    const [window = {}, ...rest] = position.windows;
    list = { ...list, calendar: { ...list.calendar, step: DAY_SECONDS } };
    const from = window.from && window.from - (window.from % DAY_SECONDS);
    const plainer = withinCalendar({ ...window, from }, list.calendar, list.now());
    const next = { ...position, windows: [plainer, ...rest] };
    if (JSON.stringify(queryAt(list, next)) === refused) throw error;
    return stepTo(next, `${error.message}; asking again with plainer dates`);
  }

  function afterTokenFailed(error: unknown, { received, announced, middle }: PagePlace): Step {
    const isEmpty = error instanceof OaiError && error.code === 'noRecordsMatch';
    // Some servers give a token with the last page when that page is full.
    if (isEmpty && received === announced) return stepTo(afterWindow(position, received));
    const [window = {}, ...rest] = position.windows;
    const halves =
      position.hasRestarted && middle !== undefined && splits++ < MAX_SPLITS
        ? split(window, middle, list.calendar, list.now())
        : undefined;
    if (!halves && ++restarts > MAX_RESTARTS) {
      const reason = `the list cannot be finished: its token died ${restarts} times: ${messageOf(error)}`;
      throw new TransportError(reason, { isTransient: false });
    }
    const windows = [...(halves ?? [window]), ...rest];
    return stepTo(
      { ...position, windows, page: undefined, hasRestarted: true },
      `${messageOf(error)} after ${counted(received, 'record')}; listing again${halves ? ' in two spans of dates' : ''}`,
    );
  }

  while (position.windows.length > 0) {
    try {
      for await (const step of walkWindow(list, position)) {
        stepTo(step.position);
        yield step;
      }
    } catch (error) {
      // A server that has long forgotten a token may also crash on it, night after night.
      const isForgotten =
        isOld && position === start && error instanceof TransportError && error.status === 500;
      if (!position.page) yield afterFirstPageFailed(error);
      else if (isDeadToken(error) || isForgotten) yield afterTokenFailed(error, position.page);
      else throw error;
    }
  }
}
