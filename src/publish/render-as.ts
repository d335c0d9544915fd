import type { Library } from '../core/library.js';
import { InputError, UsageError } from '../lib/errors.js';
import type { ItemView } from '../model/views.js';

function renderOwn(library: Library, view: ItemView, prefix: string): string | undefined {
  const { formats, site } = library;
  const format = formats.find((one) => one.prefix === prefix);
  if (format?.storedAs && format.finish) {
    const stored = renderOwn(library, view, format.storedAs);
    return stored && format.finish(stored);
  }
  const embedded = format?.embeds ? renderOwn(library, view, format.embeds) : '';
  return format?.render?.(view, site, embedded ?? '');
}

async function renderOriginal(
  library: Library,
  view: ItemView,
  prefix: string,
): Promise<string | undefined> {
  // These load the XML parser, which Sheaf's own formats do without.
  const { servedFormats } = await import('./originals.js');
  const { servedPayload } = await import('./served-originals.js');
  const prefixes = (await servedFormats(library)).map((one) => one.prefix);
  if (!prefixes.includes(prefix))
    throw new UsageError(`--format must be one of ${prefixes.join(', ')}`);
  return servedPayload(library, view, prefix);
}

/**
 * What OAI-PMH puts inside `metadata` for this view, in any format that it offers. Throws a
 * `UsageError` for another prefix, and an `InputError` when the item lacks the format.
 */
export async function renderAs(library: Library, view: ItemView, prefix: string): Promise<string> {
  const xml = library.formats.some((one) => one.prefix === prefix)
    ? renderOwn(library, view, prefix)
    : await renderOriginal(library, view, prefix);
  if (!xml) throw new InputError(`this ${view.kind} has no ${prefix}`);
  return xml;
}
