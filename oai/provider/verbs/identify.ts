import { utcSeconds } from '../../../src/lib/time.js';
import { OAI_NAMESPACE } from '../../protocol.js';
import type { Provider } from '../catalogue.js';
import type { Content } from '../envelope.js';
import { markup, schemaRoot } from '../markup.js';

export async function identify({ identity, catalogue }: Provider): Promise<Content> {
  const identifiers = {
    ...schemaRoot(`${OAI_NAMESPACE}oai-identifier`, `${OAI_NAMESPACE}oai-identifier.xsd`),
    scheme: 'oai',
    repositoryIdentifier: identity.namespace,
    delimiter: ':',
    sampleIdentifier: identity.sampleIdentifier,
  };
  const friends = {
    ...schemaRoot(`${OAI_NAMESPACE}friends/`, `${OAI_NAMESPACE}friends.xsd`),
    baseURL: identity.friends,
  };
  return [
    markup({
      repositoryName: identity.name,
      baseURL: identity.baseUrl,
      protocolVersion: '2.0',
      adminEmail: identity.adminEmail,
      earliestDatestamp: utcSeconds(await catalogue.earliestDatestamp()),
      deletedRecord: 'persistent',
      granularity: 'YYYY-MM-DDThh:mm:ssZ',
      compression: 'gzip',
      description: [
        { 'oai-identifier': identifiers },
        ...(identity.friends.length > 0 ? [{ friends }] : []),
      ],
    }),
  ];
}
