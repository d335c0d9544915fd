import { z } from 'zod';
import type { Config } from '../../src/config/schema.js';
import { callable, loadPlugin, loadPlugins } from '../../src/core/plugins.js';
import type { MarcRecord } from '../../src/model/marc.js';
import type { Converter } from '../converters/converter.js';
import { BUILT_IN_CONVERTERS } from '../converters/index.js';
import type { Source } from './source.js';

interface FilterContext {
  readonly source: string;
  readonly identifier: string;
  readonly datestamp: string;
  readonly sets: readonly string[];
}

/** `true` keeps the record, `false` passes it over, and a record is stored in its place. */
type FilterVerdict = boolean | 'review' | MarcRecord;

/** Sees each live record of a source after its conversion. */
export type HarvestFilter = (
  record: MarcRecord,
  context: FilterContext,
) => FilterVerdict | Promise<FilterVerdict>;

/** Plug-ins come first, so one can take the place of a built-in converter. */
export async function loadConverters(config: Config): Promise<Converter[]> {
  const shape = z.object({
    prefixes: z.array(z.string()).min(1),
    namespaces: z.array(z.string()),
    richness: z.number(),
    convert: callable,
  });
  return [...(await loadPlugins<Converter>(config, 'converters', shape)), ...BUILT_IN_CONVERTERS];
}

export async function loadFilter(
  config: Config,
  { name, filter }: Source,
): Promise<HarvestFilter | undefined> {
  if (filter === undefined) return undefined;
  return loadPlugin<HarvestFilter>(config, `sources.${name}.filter`, filter, callable);
}
