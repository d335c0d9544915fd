import { OaiError } from '../../protocol.js';
import type { Provider } from '../catalogue.js';
import type { Content } from '../envelope.js';
import { requireItem } from '../lookups.js';
import { markup } from '../markup.js';
import type { Arguments } from '../request.js';

export async function listMetadataFormats(
  provider: Provider,
  { identifier }: Arguments,
): Promise<Content> {
  const prefixes = identifier === undefined ? undefined : await requireItem(provider, identifier);
  const metadataFormat = provider.formats
    .filter(({ prefix }) => prefixes?.includes(prefix) ?? true)
    .map(({ prefix, schema, namespace }) => ({
      metadataPrefix: prefix,
      schema,
      metadataNamespace: namespace,
    }));
  if (metadataFormat.length === 0) {
    throw new OaiError('noMetadataFormats', 'The item is in no format.');
  }
  return [markup({ metadataFormat })];
}
