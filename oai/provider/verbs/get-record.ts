import { isIdentifier, OaiError } from '../../protocol.js';
import type { Provider } from '../catalogue.js';
import type { Content } from '../envelope.js';
import { requireFormat, requireItem } from '../lookups.js';
import type { Arguments } from '../request.js';

export async function getRecord(
  provider: Provider,
  { identifier = '', metadataPrefix = '' }: Arguments,
): Promise<Content> {
  requireFormat(provider, metadataPrefix);
  const record =
    isIdentifier(identifier) && (await provider.catalogue.record(identifier, metadataPrefix));
  if (record) return [record];
  await requireItem(provider, identifier);
  throw new OaiError('cannotDisseminateFormat', `The item cannot be had as ${metadataPrefix}.`);
}
