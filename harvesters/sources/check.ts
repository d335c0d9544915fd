import type { Library } from '../../src/core/library.js';
import { UsageError } from '../../src/lib/errors.js';
import { isReconversionDue, loadRecipe, reconversionHint } from '../originals/recipe.js';
import { credentialsOf } from './connection.js';
import { knownFormats, namedFormat } from './format.js';
import { sourceOf } from './source.js';

/** Throws a `UsageError` for what is wrong with the sources, beyond the shape of their keys. */
export async function checkSources(library: Library): Promise<void> {
  const { config, database, log } = library;
  for (const name of Object.keys(config.sources)) {
    const source = sourceOf(config, { source: name, options: {} });
    credentialsOf(source);
    const recipe = await loadRecipe(library, source);
    const { converters } = recipe;
    if (source.readAs !== undefined && !namedFormat(converters, source))
      throw new UsageError(
        `sources.${name}.readAs: unknown format ${source.readAs}. ${knownFormats(converters)}`,
      );
    if (await isReconversionDue(database.sql, recipe))
      log.warn({ source: name }, reconversionHint(name));
  }
}
