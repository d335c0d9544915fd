import type { OaiIdentity } from '../../oai/client/elements.js';
import { RetryLaterError } from '../../oai/client/errors.js';
import { OaiError } from '../../oai/protocol.js';
import type { Library } from '../../src/core/library.js';
import { messageOf, StorageError } from '../../src/lib/errors.js';
import { DAY_SECONDS, utcSeconds } from '../../src/lib/time.js';
import { emptyReport, hasErrors, withProblems } from '../../src/model/report.js';
import { clearSightings } from '../../src/storage/harvests.js';
import { Postponed } from '../../src/tasks/run.js';
import { offeredFormats } from '../sources/format.js';
import type { HarvestOptions } from '../sources/options.js';
import { noteSuccess } from '../sources/status.js';
import { callWebhook } from '../sources/webhook.js';
import { harvestList, loadLists, saveList, type SetList } from './list.js';
import { reconcile } from './removals.js';
import { askOnce, calendarOf, isSourceFault, openSession, type Session } from './session.js';
import type { HarvestRun } from './store.js';

/** How often a source that keeps no deletions is listed in full, unless it says otherwise. */
const FULL_EVERY_DAYS = 30;
/** A wrong `Retry-After` must not silence a source for years. */
const LONGEST_WAIT_SECONDS = 7 * DAY_SECONDS;

async function harvestIdentifiers(session: Session, identifiers: readonly string[]): Promise<void> {
  const { client, prefix, store } = session;
  for (const identifier of identifiers) {
    try {
      await store.commit([session.read(await client.getRecord(identifier, prefix))]);
    } catch (error) {
      if (!isSourceFault(error)) throw error;
      await store.commit([], {
        problems: [{ severity: 'error', message: error.message, identifier }],
      });
    }
  }
}

function isFullDue(
  { library, source }: Session,
  lists: readonly SetList[],
  identity: OaiIdentity | undefined,
): boolean {
  const forgets = identity !== undefined && identity.deletedRecord !== 'persistent';
  const days = source.fullEveryDays ?? (forgets ? FULL_EVERY_DAYS : 0);
  const now = library.clock() / 1000;
  return (
    days > 0 && lists.some(({ progress }) => now - (progress.lastFull ?? now) >= days * DAY_SECONDS)
  );
}

async function explain(session: Session, { set }: SetList, error: Error): Promise<string> {
  const offered =
    error instanceof OaiError && error.code === 'cannotDisseminateFormat'
      ? await askOnce(session, (client) => client.listMetadataFormats())
      : undefined;
  return `${set ? `set ${set}: ` : ''}${error.message}${offered ? `. ${offeredFormats(offered)}` : ''}`;
}

async function harvestLists(session: Session, options: HarvestOptions): Promise<void> {
  const { from, until, sets, full = false } = options;
  const identity = await askOnce(session, (client) => client.identify());
  const lists = await loadLists(session, options);
  // A run that is narrowed to some dates or sets cannot tell which records are gone.
  const isWholeSource = [from, until, sets].every((option) => option === undefined);
  const isSighting =
    isWholeSource &&
    (full ||
      isFullDue(session, lists, identity) ||
      lists.some(({ progress }) => progress.isSighted || progress.open?.isSighting));
  const plan = {
    from,
    until,
    calendar: calendarOf(identity),
    isSighting,
    isFull: full || isSighting,
  };
  const failures: string[] = [];
  for (const list of lists) {
    // One broken set must not keep the others from being harvested.
    await harvestList(session, list, plan).catch(async (error: unknown) => {
      if (!isSourceFault(error)) throw error;
      failures.push(await explain(session, list, error));
    });
  }
  if (failures.length > 0) throw new Error(failures.join('; '));
  if (!isSighting) return;
  const isComplete = lists.every(({ progress }) => progress.isSighted);
  if (isComplete) await reconcile(session);
  const message = 'nothing was removed, since the list may be incomplete';
  await session.store.commit([], {
    problems: isComplete ? [] : [{ severity: 'warning', message }],
    async save({ sql }) {
      await clearSightings(sql, session.source.name);
      for (const list of lists)
        await saveList(sql, session, list, { ...list.progress, isSighted: undefined });
    },
  });
}

function postponed({ clock }: Library, { message, waitSeconds }: RetryLaterError): Postponed {
  const until = Math.ceil(clock() / 1000 + Math.min(waitSeconds, LONGEST_WAIT_SECONDS));
  return new Postponed(`${message}, and asked to wait until ${utcSeconds(until)}`, until * 1000);
}

/** The task: one run of one source. It goes on from the progress that earlier runs stored. */
export async function runHarvest(library: Library, run: HarvestRun): Promise<void> {
  const { source, options } = run.task.payload;
  let session: Session | undefined;
  try {
    session = await openSession(library, run);
    await (options.ids ? harvestIdentifiers(session, options.ids) : harvestLists(session, options));
  } catch (error) {
    if (error instanceof RetryLaterError) throw postponed(library, error);
    if (run.signal.aborted || error instanceof StorageError) throw error;
    const failure = { severity: 'error', message: messageOf(error), file: source } as const;
    const report = withProblems(session?.store.report ?? emptyReport(), [failure]);
    await callWebhook(library, run, report);
    throw error;
  }
  const { report } = session.store;
  if (hasErrors(report)) await callWebhook(library, run, report);
  else await noteSuccess(library, run.task.payload);
}
