import type { Library } from '../../src/core/library.js';
import { pluginDigest } from '../../src/core/plugins.js';
import { digest } from '../../src/model/match-keys.js';
import { readHarvestState, writeHarvestState } from '../../src/storage/harvests.js';
import { hasOriginalsByOtherRules } from '../../src/storage/originals.js';
import { loadSourceFormats, type SourceFormat } from '../../src/storage/source-formats.js';
import type { Sql } from '../../src/storage/sql.js';
import type { Converter } from '../converters/converter.js';
import { converterFor } from '../converters/index.js';
import { ownAddresses } from '../run/own-addresses.js';
import { loadConverters, loadFilter, type HarvestFilter } from '../sources/plugins.js';
import type { Source } from '../sources/source.js';

/** Raise it in a release that changes what a built-in converter makes of any record. */
export const CONVERTER_REVISION = 1;

/** All that turns a source's originals into its parts of records. */
export interface Recipe {
  readonly source: Source;
  readonly converters: readonly Converter[];
  readonly filter?: HarvestFilter;
  /** A digest of the converters and the filter. */
  readonly rules: string;
  /** By prefix. A harvest adds its own, which is saved with its first page. */
  readonly formats: Map<string, SourceFormat>;
  /** The base URLs under which the source may have harvested this library. */
  readonly ownAddresses: readonly string[];
}

/** Throws a `UsageError` when the filter or a plug-in cannot be loaded. */
export async function loadRecipe(library: Library, source: Source): Promise<Recipe> {
  const { config, database } = library;
  const [filter, converters] = [await loadFilter(config, source), await loadConverters(config)];
  const modules = [
    ...config.plugins.converters,
    ...(source.filter === undefined ? [] : [source.filter]),
  ];
  const rules = [
    CONVERTER_REVISION,
    config.sources[source.name]?.readAs,
    modules.map((name) => pluginDigest(config, name)),
  ];
  const formats = (await loadSourceFormats(database.sql)).filter(
    (one) => one.source === source.name,
  );
  return {
    source,
    converters,
    filter,
    rules: digest(JSON.stringify(rules)).slice(0, 8),
    formats: new Map(formats.map((format) => [format.prefix, format])),
    ownAddresses: await ownAddresses(library),
  };
}

export function converterOf(
  { source, converters, formats }: Recipe,
  prefix: string,
): Converter | undefined {
  const format = formats.get(prefix);
  const readAs = (prefix === source.prefix ? source.readAs : undefined) ?? format?.readAs;
  return converterFor(
    converters,
    readAs === undefined ? { prefix, namespace: format?.namespace } : { prefix: readAs },
  );
}

// So that no scan is needed to know it, a source notes the rules that all its originals went through.

const CONVERTED_WITH = 'converted with';

const notedRules = async (sql: Sql, source: string): Promise<string | undefined> =>
  (await readHarvestState<{ rules: string }>(sql, source, CONVERTED_WITH))?.rules;

/** Called when originals are saved under these rules, while others may have gone through other ones. */
export async function noteRules(sql: Sql, { source: { name }, rules }: Recipe): Promise<void> {
  const noted = await notedRules(sql, name);
  if (noted !== rules)
    await writeHarvestState(sql, name, CONVERTED_WITH, { rules: noted ? 'mixed' : rules });
}

/** Whether some of the source's records were made by an earlier release's converters, or another filter. */
export async function isReconversionDue(
  sql: Sql,
  { source: { name }, rules }: Recipe,
): Promise<boolean> {
  const noted = await notedRules(sql, name);
  return noted !== undefined && noted !== rules && hasOriginalsByOtherRules(sql, name, rules);
}

/** At the end of a run. Gives a warning when a reconversion is due, and else notes that none is. */
export async function settleRules(
  { database }: Library,
  recipe: Recipe,
): Promise<string | undefined> {
  const { source, rules } = recipe;
  if (await isReconversionDue(database.sql, recipe)) return reconversionHint(source.name);
  if (((await notedRules(database.sql, source.name)) ?? rules) !== rules)
    await database.write(({ sql }) =>
      writeHarvestState(sql, source.name, CONVERTED_WITH, { rules }),
    );
  return undefined;
}

export function reconversionHint(source: string): string {
  return `some records were made by another converter or filter than today's; sheaf reconvert ${source} brings them up to date`;
}
