import type { Operation } from '../../src/model/changes.js';
import { marcText } from '../../src/model/marc-text.js';
import { digest } from '../../src/model/match-keys.js';
import { filesOfOperation } from '../../src/model/operations.js';
import { queueDownloads, type WantedDownload } from '../../src/storage/downloads.js';
import type { Sql } from '../../src/storage/sql.js';
import type { Outcome } from '../../src/upload/batch.js';
import type { RemoteFile } from '../converters/converter.js';
import type { HarvestedItem } from '../run/items.js';
import type { HarvestPayload, Source } from '../sources/source.js';
import { termsOf, type Terms } from './terms.js';

interface Common {
  /** The record's or the object's identifier at the source. */
  readonly identifier: string;
  /** What it takes to find the source again, in any process. */
  readonly run: HarvestPayload;
  /** The item waits for review, and its files wait with it. */
  readonly isHeld?: true;
}

interface OfRecord extends Common, Terms {
  /** `datestamp` and `metadata` make the job differ, and so run again, when the record changes. */
  readonly datestamp: string;
  readonly metadata: string;
}

export type FullTextJob = OfRecord & { readonly kind: 'file'; readonly file: RemoteFile };
export type FiguresJob = OfRecord & { readonly kind: 'figures'; readonly url: string };
/** The bytes of another Sheaf's object. */
export type MirrorJob = Common & { readonly kind: 'object'; readonly checksums: readonly string[] };
export type Job = FullTextJob | FiguresJob | MirrorJob;

const ARXIV_FILES = 'https://export.arxiv.org';

/** A server other than arXiv that offers arXiv's formats is taken to mirror its files too. */
function arxivUrl(url: string, source: Source): string {
  const { hostname, origin } = new URL(source.url);
  const isArxiv = `.${hostname}`.endsWith('.arxiv.org');
  return isArxiv || !url.startsWith(`${ARXIV_FILES}/`)
    ? url
    : origin + url.slice(ARXIV_FILES.length);
}

function recordJobs(
  source: Source,
  { header, entry, conversion }: HarvestedItem,
  common: Common,
): Job[] {
  const marc = entry?.record?.marc;
  const { files = [], sourceArchiveUrl: archive } = conversion ?? {};
  if (!marc || (files.length === 0 && !archive)) return [];
  const { datestamp } = header;
  const record = {
    ...common,
    datestamp,
    metadata: digest(marcText(marc)),
  };
  const jobs = (source.files ? files : []).map((file): Job => {
    const url = archive ? arxivUrl(file.url, source) : file.url;
    return { ...record, ...termsOf(marc, files, file), kind: 'file', file: { ...file, url } };
  });
  if (source.figures && archive)
    jobs.push({
      ...record,
      ...termsOf(marc, files),
      kind: 'figures',
      url: arxivUrl(archive, source),
    });
  return jobs;
}

function mirrorJobs(operation: Operation, common: Common): Job[] {
  if (operation.op !== 'object' || operation.target?.by !== 'identifier') return [];
  const checksums = filesOfOperation(operation).flatMap(({ restriction, checksum }) =>
    restriction || !checksum ? [] : checksum.hex.toLowerCase(),
  );
  const { identifier } = operation.target;
  return checksums.length > 0 ? [{ ...common, identifier, kind: 'object', checksums }] : [];
}

/** Queues the downloads of a page's items, in the page's transaction, so that none is lost. */
export async function queueFiles(
  sql: Sql,
  source: Source,
  { url, options }: HarvestPayload,
  stored: readonly (readonly [HarvestedItem, Outcome])[],
  now: number,
): Promise<void> {
  if (!source.files && !source.figures) return;
  const run = { source: source.name, url, options: { files: options.files } };
  const [usual, again]: [WantedDownload[], WantedDownload[]] = [[], []];
  for (const [item, { waiting }] of stored) {
    if (!item.entry || waiting?.cause === 'refused') continue;
    const common = {
      identifier: item.header.identifier,
      run,
      ...(waiting && { isHeld: true as const }),
    };
    const mirrored = source.files ? item.entry.operations : [];
    const jobs = [
      ...recordJobs(source, item, common),
      ...mirrored.flatMap((one) => mirrorJobs(one, common)),
    ];
    // `--ids` and `--full` fetch files again, but `--full` spares arXiv, which never changes a file
    // without its record and asks not to be crawled twice.
    const refetches = options.ids || (options.full && !item.conversion?.sourceArchiveUrl);
    for (const job of jobs) {
      const part = job.kind === 'file' ? `file ${job.file.name}` : job.kind;
      (refetches ? again : usual).push({ identifier: job.identifier, part, job });
    }
  }
  await queueDownloads(sql, source.name, usual, { now, again: false });
  await queueDownloads(sql, source.name, again, { now, again: true });
}
