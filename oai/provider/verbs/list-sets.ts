import { OAI_NAMESPACE, OaiError } from '../../protocol.js';
import type { Provider } from '../catalogue.js';
import type { Content } from '../envelope.js';
import { requireSets } from '../lookups.js';
import { markup, schemaRoot, type Tree } from '../markup.js';
import type { Arguments } from '../request.js';

export async function listSets(provider: Provider, args: Arguments): Promise<Content> {
  if (args.resumptionToken !== undefined) {
    throw new OaiError('badResumptionToken', 'The sets come in one response, with no token.');
  }
  const set = (await requireSets(provider)).map(({ spec, name, description, rights }) => ({
    setSpec: spec,
    setName: name,
    setDescription: description || rights ? dublinCore(description, rights) : undefined,
  }));
  return [markup({ set })];
}

function dublinCore(description?: string, rights?: string): Tree {
  return {
    'oai_dc:dc': {
      ...schemaRoot(`${OAI_NAMESPACE}oai_dc/`, `${OAI_NAMESPACE}oai_dc.xsd`, 'xmlns:oai_dc'),
      '@xmlns:dc': 'http://purl.org/dc/elements/1.1/',
      'dc:description': description,
      'dc:rights': rights,
    },
  };
}
