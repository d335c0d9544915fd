import type { OaiClient } from '../../oai/client/client.js';
import type { OaiFormat } from '../../oai/client/elements.js';
import { RetryLaterError, TransportError } from '../../oai/client/errors.js';
import { OaiError } from '../../oai/protocol.js';
import { messageOf, UsageError } from '../../src/lib/errors.js';
import type { Converter } from '../converters/converter.js';
import { converterFor, richestFormat } from '../converters/index.js';
import type { Source } from './source.js';

export interface Format extends OaiFormat {
  /** Without one, only the originals are kept. */
  readonly converter?: Converter;
  /** For a format without a converter: the `oai_dc` that describes its items. */
  readonly companion?: Format;
}

export function knownFormats(converters: readonly Converter[]): string {
  return `The known formats are ${[...new Set(converters.flatMap((one) => one.prefixes))].join(', ')}`;
}

export function offeredFormats(offered: readonly OaiFormat[]): string {
  return `The source offers ${offered.map(({ prefix }) => prefix).join(', ') || 'none'}`;
}

/** The format that the source's settings name, when that can be told without asking the source. */
export function namedFormat(
  converters: readonly Converter[],
  { prefix, readAs }: Source,
): Format | undefined {
  if (prefix === undefined) return undefined;
  const converter = converterFor(converters, { prefix: readAs ?? prefix });
  return converter && { prefix, converter };
}

/** With a `prefix`, a server needs to answer nothing but ListRecords. */
function askForFormats({ prefix }: Source, client: OaiClient): Promise<OaiFormat[] | undefined> {
  return client.listMetadataFormats().catch((error: unknown) => {
    const isSilent = [TransportError, OaiError, RetryLaterError].some(
      (one) => error instanceof one,
    );
    if (isSilent && prefix !== undefined) return undefined;
    if (error instanceof OaiError || (error instanceof TransportError && !error.isTransient))
      throw new TransportError(
        `${messageOf(error)}; name the format with --prefix or the source's prefix`,
      );
    throw error;
  });
}

/** The format that is named, or else the richest on offer. Throws a `UsageError` when the source lacks it. */
export async function chooseFormat(
  converters: readonly Converter[],
  source: Source,
  client: OaiClient,
): Promise<Format> {
  const { prefix, readAs } = source;
  const named = namedFormat(converters, source);
  if (readAs !== undefined && !named)
    throw new UsageError(`unknown format ${readAs}. ${knownFormats(converters)}`);
  // Served originals need the namespace and the schema that the source declares.
  if (named && !source.serveOriginals) return named;
  const offered = await askForFormats(source, client);
  const wanted = offered?.filter((one) => prefix === undefined || one.prefix === prefix);
  if (named) return { ...wanted?.[0], ...named };
  const format = wanted
    ? (richestFormat(converters, wanted) ?? wanted[0])
    : { prefix: prefix ?? '' };
  if (!format) {
    const fault = prefix === undefined ? 'the source names no format' : `unknown format ${prefix}`;
    throw new UsageError(
      [fault, knownFormats(converters), offeredFormats(offered ?? [])].join('. '),
    );
  }
  const converter = converterFor(converters, format);
  if (converter) return { ...format, converter };
  const dc = offered ? offered.find((one) => one.prefix === 'oai_dc') : { prefix: 'oai_dc' };
  return {
    ...format,
    companion: dc && { ...dc, converter: converterFor(converters, { prefix: dc.prefix }) },
  };
}
