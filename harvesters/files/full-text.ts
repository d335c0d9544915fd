import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { validDate } from '../../oai/client/dates.js';
import { InputError } from '../../src/lib/errors.js';
import type { DocumentOperation } from '../../src/model/changes.js';
import {
  latestVersion,
  type Origin,
  type StoredObject,
  type StoredRecord,
} from '../../src/model/graph.js';
import { originKey } from '../../src/model/match-keys.js';
import {
  isRestrictedByCataloguer,
  isSourceRestriction,
  lastStated,
  restrictionInfo,
} from '../../src/model/source-restrictions.js';
import { Graph } from '../../src/storage/graph.js';
import { nameForSource } from '../../src/upload/apply/attachments.js';
import { HttpStatusError, shownUrl } from '../../src/upload/files/download.js';
import { submitOrThrow } from '../../src/upload/pipeline.js';
import { credentialsOf } from '../sources/connection.js';
import { closing } from './closing.js';
import { withFetched, type Ending, type Fetched, type Fetching } from './fetching.js';
import type { FiguresJob, FullTextJob } from './jobs.js';
import { inForce, noLooserThan, restrictionFor, type Terms } from './terms.js';

/** What the source gave last time. Only a change from this is applied, so local edits survive. */
export interface LastFullText {
  readonly sha256: string;
  readonly isOpen: boolean;
}

const HTML = /^\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html|head|body)\b/i;

class WebPage extends InputError {}

function partOf(record: StoredRecord, source: string, identifier: string): Origin | undefined {
  return record.origins.find((one) => one.source === source && one.identifier === identifier);
}

function termsNow(
  { source }: Fetching,
  record: StoredRecord,
  job: FullTextJob | FiguresJob,
): Terms {
  return noLooserThan(partOf(record, source.name, job.identifier)?.marc, job);
}

async function recordOf(
  { library, source }: Fetching,
  { identifier, isHeld, datestamp }: FullTextJob | FiguresJob,
): Promise<StoredRecord | undefined> {
  const [record] = await new Graph(library.database.sql).recordsWithKey(
    originKey(source.name, identifier),
  );
  const origin = record && partOf(record, source.name, identifier);
  if (!record || record.deleted || !origin || origin.deleted) return undefined;
  const stored = origin.provenance[0]?.datestamp ?? '';
  return isHeld && stored !== validDate(datestamp, stored) ? undefined : record;
}

async function documentOf(
  { library, source }: Fetching,
  record: StoredRecord,
  wanted: string,
): Promise<StoredObject | undefined> {
  const name = nameForSource(record, wanted, source.name);
  const attachment = record.attachments.find((one) => one.name === name);
  return attachment && new Graph(library.database.sql).object(attachment.objectId);
}

/** Paywalls and busy servers send an HTML page with status 200 in place of the file. */
async function checkedFormat(url: string, path: string, format: string): Promise<string> {
  const start = (await buffer(createReadStream(path, { end: 1023 }))).toString();
  if (HTML.test(start) && !/^\.(x?html?|xml)$/.test(format))
    throw new WebPage(`${shownUrl(url)} gave a web page in place of the file`);
  return format || (start.startsWith('%PDF-') ? '.pdf' : '');
}

/** A source refuses a restricted file with a status, or with its login page. */
function isRefusal(error: unknown): error is InputError {
  return (
    error instanceof WebPage ||
    (error instanceof HttpStatusError && [401, 403].includes(error.status))
  );
}

/** Makes the source's file the latest version of its document in the record. */
export async function fetchFullText(
  fetching: Fetching,
  job: FullTextJob,
  last: LastFullText | null,
): Promise<Ending> {
  const { library, source, signal } = fetching;
  const seconds = (): number => library.clock() / 1000;
  const { url, name, role, description } = job.file;
  const record = await recordOf(fetching, job);
  if (!record) return { status: 'absent' };
  const change = async (what: Partial<DocumentOperation>, fetched?: Fetched): Promise<boolean> => {
    const operations = [{ op: 'document' as const, name, files: [], ...what }];
    const { results } = await submitOrThrow(
      library,
      [{ record: { id: record.id }, source: source.name, operations }],
      { input: source.name, access: { parts: fetched && { [url]: fetched.content } } },
      { signal, stagingArea: fetched?.stagingArea },
    );
    return results.some(({ status }) => status !== 'unchanged');
  };
  // The harvest closed what was stored then, but an earlier download may have ended since.
  const document = await documentOf(fetching, record, name);
  const state = { wasOpen: last?.isOpen === true, now: seconds() };
  const closed = document && closing(document, termsNow(fetching, record, job), state);
  const wasRestricted = closed !== undefined && (await change(closed));

  const store = async (fetched: Fetched): Promise<Ending> => {
    const format = await checkedFormat(url, fetched.path, job.file.format);
    const now = await recordOf(fetching, job);
    if (!now) return { status: 'absent' };
    const terms = termsNow(fetching, now, job);
    const stored = await documentOf(fetching, now, name);
    const files = (stored && latestVersion(stored)?.files) ?? [];
    const isRestrictedLocally =
      stored && files.some((one) => isRestrictedByCataloguer(stored, one, seconds()));
    // Terms cover one version of a paper, so earlier versions keep their restrictions.
    const restriction = isRestrictedLocally ? undefined : restrictionFor(terms, seconds());
    const info = restrictionInfo(stored, inForce(terms, seconds()), restriction ?? '');
    const { sha256 } = fetched.content;
    let didChange = false;
    if (!stored || last?.sha256 !== sha256) {
      const file = { location: url, format, subformat: '', restriction, description };
      didChange = await change({ role: stored ? undefined : role, files: [file], info }, fetched);
    } else if (
      files.some(
        ({ restriction: old }) => old && old !== restriction && isSourceRestriction(stored, old),
      )
    ) {
      didChange = await change({ files: [{ subformat: '', restriction }], info });
    } else if (lastStated(stored) !== inForce(terms, seconds())) {
      didChange = await change({ info });
    }
    const result: LastFullText = { sha256, isOpen: terms.isOpen };
    return { status: didChange || wasRestricted ? 'updated' : 'unchanged', result };
  };

  return withFetched(fetching, url, store).catch((error: unknown): Ending => {
    const isAnonymous = Object.keys(credentialsOf(source)).length === 0;
    if (!isRefusal(error) || !isAnonymous || !inForce(job, seconds())) throw error;
    // Asking again would get the same answer, and many refusals would stop the other downloads.
    fetching.warn(`${error.message}; the source restricts this file, and Sheaf has no password`);
    return { status: wasRestricted ? 'updated' : 'unchanged', result: last ?? undefined };
  });
}

export async function fetchFigures(fetching: Fetching, job: FiguresJob): Promise<Ending> {
  const { attachFigures } = await import('../../src/figures/extraction.js');
  const { library, source, signal, warn } = fetching;
  const record = await recordOf(fetching, job);
  if (!record) return { status: 'absent' };
  return withFetched(fetching, job.url, async ({ path }) => {
    await checkedFormat(job.url, path, '');
    const restriction = restrictionFor(termsNow(fetching, record, job), library.clock() / 1000);
    const request = { recordId: record.id, archive: path, source: source.name, restriction };
    try {
      const { created, updated, detached } = await attachFigures(library, {
        ...request,
        signal,
        warn,
      });
      return { status: created + updated + detached > 0 ? 'updated' : 'unchanged', result: {} };
    } catch (error) {
      // The same bytes would fail in the same way, so they are not fetched again.
      if (!(error instanceof InputError)) throw error;
      warn(`no figures were taken from ${shownUrl(job.url)}: ${error.message}`);
      return { status: 'unchanged', result: {} };
    }
  });
}
