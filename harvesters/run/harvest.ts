import type { OaiIdentity } from '../../oai/client/elements.js';
import { RetryLaterError } from '../../oai/client/errors.js';
import { OaiError } from '../../oai/protocol.js';
import type { Library } from '../../src/core/library.js';
import { messageOf, StorageError } from '../../src/lib/errors.js';
import { DAY_SECONDS, utcSeconds } from '../../src/lib/time.js';
import { emptyReport, hasErrors, withProblems } from '../../src/model/report.js';
import { originalFormats } from '../../src/publish/originals.js';
import { clearSightings } from '../../src/storage/harvests.js';
import { saveSetNames } from '../../src/storage/source-formats.js';
import { Postponed } from '../../src/tasks/run.js';
import { settleRules } from '../originals/recipe.js';
import { offeredFormats } from '../sources/format.js';
import type { HarvestOptions } from '../sources/options.js';
import { noteSuccess } from '../sources/status.js';
import { callWebhook } from '../sources/webhook.js';
import { harvestList, loadLists, saveList, type Plan, type SetList } from './list.js';
import { reconcile, withOutdatedNoted } from './removals.js';
import {
  askOnce,
  calendarOf,
  isSourceFault,
  openSessions,
  readOne,
  type Session,
} from './session.js';
import { setNames } from './sets.js';
import type { HarvestRun } from './store.js';

/** How often a source that keeps no deletions is listed in full, unless it says otherwise. */
const FULL_EVERY_DAYS = 30;
/** A wrong `Retry-After` must not silence a source for years. */
const LONGEST_WAIT_SECONDS = 7 * DAY_SECONDS;

async function harvestIdentifier(session: Session, identifier: string): Promise<void> {
  const { client, prefix, store, isCompanion } = session;
  try {
    const item = await readOne(session, await client.getRecord(identifier, prefix));
    await store.commit(await withOutdatedNoted(session, [item]));
  } catch (error) {
    if (!isSourceFault(error)) throw error;
    if (isCompanion) return;
    await store.commit([], {
      problems: [{ severity: 'error', message: error.message, identifier }],
    });
  }
}

/** It goes first, so that each item finds its description when it comes. The run can do without it. */
async function harvestCompanion(
  session: Session,
  options: HarvestOptions,
  plan: Plan,
): Promise<void> {
  for (const list of await loadLists(session, options)) {
    await harvestList(session, list, { ...plan, isSighting: false }).catch(
      async (error: unknown) => {
        if (!isSourceFault(error)) throw error;
        await warn(
          session,
          `oai_dc could not be listed, so new records have only their identifier: ${error.message}`,
        );
      },
    );
  }
}

function warn({ store }: Session, message: string): Promise<void> {
  return store.commit([], { problems: [{ severity: 'warning', message }] });
}

/** Keeps the names of the source's sets, and warns of what the operator should know of its originals. */
async function finishOriginals(session: Session): Promise<void> {
  const { library, source, prefix, recipe } = session;
  const { database } = library;
  const names = source.keepSets && (await askOnce(session, setNames));
  if (names) await database.write(({ sql }) => saveSetNames(sql, source.name, names));
  const hint = await settleRules(library, recipe);
  if (hint) await warn(session, hint);
  if (!source.serveOriginals) return;
  const served = (await originalFormats(library, database.sql)).find(
    (one) => one.prefix === prefix,
  );
  const isOwn = library.formats.some((format) => format.prefix === prefix);
  if (isOwn || (served && !served.sources.includes(source.name))) {
    const other = isOwn ? 'a format of Sheaf' : `another format at ${served?.sources.join(', ')}`;
    await warn(session, `its originals are not served, since ${prefix} names ${other}`);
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

async function harvestLists(
  [session, companion]: [Session, Session?],
  options: HarvestOptions,
): Promise<void> {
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
  if (companion) await harvestCompanion(companion, options, plan);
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
    const sessions = await openSessions(library, run);
    [session] = sessions;
    for (const identifier of options.ids ?? [])
      for (const one of sessions.toReversed()) if (one) await harvestIdentifier(one, identifier);
    if (!options.ids) await harvestLists(sessions, options);
    await finishOriginals(session);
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
