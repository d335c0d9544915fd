import { statfs } from 'node:fs/promises';
import { Counter, Gauge, Registry } from 'prom-client';
import { sourceStatuses } from '../../../harvesters/sources/status.js';
import { VERSION } from '../../config/package.js';
import type { Library } from '../../core/library.js';
import { lastVerdict } from '../../maintenance/verify/verify.js';
import { readClock } from '../../storage/clock.js';
import { countReviews } from '../../storage/reviews.js';
import { countTasks } from '../../storage/tasks.js';
import { checkHealth, withTimeout } from './checks.js';

type Sample = readonly [value: number, labels?: Record<string, string>];

function addGauge(
  registry: Registry,
  name: string,
  help: string,
  samples: readonly Sample[],
): void {
  const labelNames = Object.keys(samples[0]?.[1] ?? {});
  if (samples.length === 0) return;
  const gauge = new Gauge({ name: `sheaf_${name}`, help, labelNames, registers: [registry] });
  for (const [value, labels = {}] of samples) gauge.set(labels, value);
}

/** Read from the database, since tasks run in other processes. So every node reports the same. */
async function libraryMetrics(library: Library): Promise<Registry> {
  const { database, clock } = library;
  const [{ seq }, tasks, reviews, sources, verdict] = await Promise.all([
    readClock(database.sql),
    countTasks(database.sql),
    countReviews(database.sql),
    sourceStatuses(library),
    lastVerdict(database.sql),
  ]);
  const registry = new Registry();
  const gauge = addGauge.bind(undefined, registry);
  const help = 'Changes to served items';
  new Counter({ name: 'sheaf_changes_total', help, registers: [registry] }).inc(seq);
  gauge(
    'tasks',
    'Tasks that are kept',
    tasks.map(({ count, kind, status }) => [count, { kind, status }]),
  );
  gauge(
    'oldest_queued_task_age_seconds',
    'How long the oldest queued task of a kind has waited',
    tasks
      .filter(({ status }) => status === 'queued')
      .map(({ oldest, kind }) => [(clock() - oldest) / 1000, { kind }]),
  );
  gauge('reviews', 'Entries that wait for review', [[reviews]]);
  gauge(
    'source_last_success_timestamp_seconds',
    'When a harvest last brought the source up to date without an error; 0 for never',
    sources.map(({ name, lastSuccess }) => [
      lastSuccess ? Date.parse(lastSuccess) / 1000 : 0,
      { source: name },
    ]),
  );
  gauge(
    'source_last_run_errors',
    'Errors of the latest harvest of the source',
    sources.map(({ name, lastRun }) => [lastRun?.errors.length ?? 0, { source: name }]),
  );
  gauge(
    'source_reconversion_due',
    "1 if some of the source's records were made by another converter or filter than today's",
    sources.map(({ name, reconversionDue }) => [Number(reconversionDue), { source: name }]),
  );
  if (verdict) {
    gauge('verify_last_run_timestamp_seconds', 'When verify last came to its end', [
      [verdict.at / 1000],
    ]);
    gauge('verify_problems', 'Problems that it found', [[verdict.problems]]);
  }
  return registry;
}

/** While the database is unreachable, the other metrics are still returned. */
export async function currentMetrics(library: Library): Promise<Registry> {
  const [health, disk, registry] = await Promise.all([
    checkHealth(library),
    withTimeout(statfs(library.dataFolder)).catch(() => undefined),
    withTimeout(libraryMetrics(library)).catch((error: unknown) => {
      library.log.error({ err: error }, 'the metrics of the library could not be read');
      return new Registry();
    }),
  ]);
  const gauge = addGauge.bind(undefined, registry);
  gauge('info', 'The release', [[1, { version: VERSION }]]);
  gauge(
    'storage_up',
    'Whether this node can read the database and the file store',
    Object.entries(health).map(([part, state]) => [Number(state === 'ok'), { part }]),
  );
  if (disk)
    gauge('data_folder_free_bytes', "Room in this node's data folder", [
      [disk.bavail * disk.bsize],
    ]);
  return registry;
}
