import { describeIssues } from '../../src/config/load.js';
import type { Config } from '../../src/config/schema.js';
import { sourceSchema, type SourceConfig } from '../../src/config/sources.js';
import { UsageError } from '../../src/lib/errors.js';
import { parseUtc } from '../../src/lib/time.js';
import { digest } from '../../src/model/match-keys.js';
import type { NewTask } from '../../src/storage/tasks.js';
import type { HarvestOptions } from './options.js';

export const HARVEST = 'harvest';
export const RECONVERT = 'reconvert';

export interface Source extends SourceConfig {
  readonly name: string;
}

export interface HarvestPayload {
  readonly source: string;
  /** Of a source that is not in the configuration. */
  readonly url?: string;
  readonly options: HarvestOptions;
}

const OAI_ARGUMENT = /^(verb|metadataPrefix|set|from|until|identifier|resumptionToken)=/;

/** A base URL in a form in which two spellings of it are equal. */
export function comparableUrl(text: string): string {
  if (!URL.canParse(text)) return text;
  const { host, pathname, search } = new URL(text);
  return host + pathname.replace(/\/+$/, '') + search;
}

/** People paste whole requests. Other arguments stay: some servers route by them. */
function baseUrlOf(text: string): string {
  const url = new URL(text);
  const pairs = url.search.slice(1).split('&');
  url.search = pairs.filter((pair) => !OAI_ARGUMENT.test(pair)).join('&');
  url.hash = '';
  return url.href;
}

/** It is stored with each record, so the same URL must always give the same name. */
function nameOfUrl(url: string): string {
  const { host, pathname, search } = new URL(url);
  const path = pathname.replace(/\/+$/, '');
  const name = (host + path).replace(/[^\w.-]+/g, '-');
  const isTelling = /^[\w./]*$/.test(path) && !search && name.length <= 80;
  return isTelling ? name : `${name.slice(0, 70)}-${digest(comparableUrl(url)).slice(0, 8)}`;
}

function unconfigured(url: string): SourceConfig {
  const { data, error } = sourceSchema.safeParse({ url });
  if (error) throw new UsageError(describeIssues(error));
  return data;
}

function checkOptions({ from, until, ids, full, sets, prefix }: HarvestOptions): void {
  for (const [name, date] of Object.entries({ from, until })) {
    if (date !== undefined && parseUtc(date) === undefined)
      throw new UsageError(`${name} must be YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ, not "${date}"`);
  }
  if (from && until && from.slice(0, until.length) > until)
    throw new UsageError(`from (${from}) is after until (${until})`);
  if (ids && (from || until || full || sets))
    throw new UsageError('id does not go with set, from, until or full');
  if (full && (from || until)) throw new UsageError('full does not go with from or until');
  if ([prefix, ...(sets ?? []), ...(ids ?? [])].includes('') || ids?.length === 0)
    throw new UsageError('prefix, set and id must not be empty');
}

function locate({ sources }: Config, nameOrUrl: string): Omit<HarvestPayload, 'options'> {
  if (Object.hasOwn(sources, nameOrUrl)) return { source: nameOrUrl };
  if (!/^https?:\/\//i.test(nameOrUrl)) {
    const known = Object.keys(sources).join(', ') || 'none';
    throw new UsageError(
      `"${nameOrUrl}" is neither an http(s) URL nor a configured source (configured: ${known})`,
    );
  }
  const url = baseUrlOf(unconfigured(nameOrUrl).url);
  // Under a second name, the records of a configured source would all come twice.
  const [same, ...others] = Object.entries(sources)
    .filter(([, source]) => comparableUrl(baseUrlOf(source.url)) === comparableUrl(url))
    .map(([name]) => name);
  if (others.length > 0)
    throw new UsageError(
      `several sources have this URL; name one: ${[same, ...others].join(', ')}`,
    );
  return same === undefined ? { source: nameOfUrl(url), url } : { source: same };
}

export function laneOf(source: string): string {
  return `${HARVEST}:${source}`;
}

/** The task for one run. Throws a `UsageError` for an unknown source or options that clash. */
export function harvestTask(
  config: Config,
  nameOrUrl: string,
  given: HarvestOptions = {},
): NewTask<HarvestPayload> {
  const place = locate(config, nameOrUrl);
  const pasted = URL.canParse(nameOrUrl) ? new URL(nameOrUrl).searchParams : undefined;
  const one = (name: string): string | undefined => pasted?.get(name) || undefined;
  const all = (name: string): string[] | undefined =>
    one(name) ? pasted?.getAll(name) : undefined;
  const options = {
    prefix: given.prefix ?? one('metadataPrefix'),
    sets: given.sets ?? all('set'),
    from: given.from ?? one('from'),
    until: given.until ?? one('until'),
    ids: given.ids ?? all('identifier'),
    full: given.full || undefined,
    files: given.files || undefined,
  };
  checkOptions(options);
  const { source } = place;
  return { kind: HARVEST, lane: laneOf(source), label: source, payload: { ...place, options } };
}

/** The source as this run sees it. */
export function sourceOf(
  { sources }: Config,
  { source: name, url, options }: HarvestPayload,
): Source {
  const settings = url === undefined ? sources[name] : unconfigured(url);
  if (!settings) throw new UsageError(`the source ${name} is not in this configuration`);
  const prefix = options.prefix ?? settings.prefix;
  return {
    ...settings,
    name,
    url: baseUrlOf(settings.url),
    prefix,
    readAs: prefix === settings.prefix ? settings.readAs : undefined,
    sets: [...new Set(options.sets ?? settings.sets)],
    files: options.files ?? settings.files,
  };
}
