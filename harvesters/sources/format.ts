import type { OaiClient } from '../../oai/client/client.js';
import type { OaiFormat } from '../../oai/client/elements.js';
import { RetryLaterError, TransportError } from '../../oai/client/errors.js';
import { OaiError } from '../../oai/protocol.js';
import { messageOf, UsageError } from '../../src/lib/errors.js';
import type { Converter } from '../converters/converter.js';
import { converterFor, richestFormat } from '../converters/index.js';
import type { Source } from './source.js';

interface Format {
  readonly prefix: string;
  readonly converter: Converter;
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

/** Throws a `UsageError` when there is no converter for what is wanted, or for all that is offered. */
export async function chooseFormat(
  converters: readonly Converter[],
  source: Source,
  client: OaiClient,
): Promise<Format> {
  const named = namedFormat(converters, source);
  if (named) return named;
  const { prefix } = source;
  const offered = await client.listMetadataFormats().catch((error: unknown) => {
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
  const format = richestFormat(
    converters,
    offered?.filter((one) => prefix === undefined || one.prefix === prefix) ?? [],
  );
  const converter = format && converterFor(converters, format);
  if (converter) return { prefix: format.prefix, converter };
  const fault =
    prefix === undefined ? 'no format of the source is known' : `unknown format ${prefix}`;
  const parts = [fault, knownFormats(converters), offered && offeredFormats(offered)];
  throw new UsageError(parts.filter(Boolean).join('. '));
}
