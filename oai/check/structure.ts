import { children, type XmlElement } from '../../src/lib/xml/tree.js';
import { OAI_NAMESPACE } from '../protocol.js';

/**
 * The order of each element's children in OAI-PMH.xsd. Children whose absence has a finding of its
 * own are optional here.
 */
const CONTENT = new Map(
  Object.entries({
    'OAI-PMH':
      'responseDate request (error+|Identify|GetRecord|ListMetadataFormats|ListSets|ListIdentifiers|ListRecords)',
    Identify:
      'repositoryName? baseURL? protocolVersion? adminEmail* earliestDatestamp? deletedRecord? granularity? compression* description*',
    ListMetadataFormats: 'metadataFormat+',
    ListSets: 'set* resumptionToken?',
    ListIdentifiers: 'header* resumptionToken?',
    ListRecords: 'record* resumptionToken?',
    GetRecord: 'record',
    metadataFormat: 'metadataPrefix? schema? metadataNamespace?',
    set: 'setSpec? setName? setDescription*',
    record: 'header metadata? about*',
    header: 'identifier datestamp setSpec*',
  }).map(([name, content]) => [name, compile(content)]),
);

/** A pattern for names that each end in a semicolon. */
function compile(content: string): RegExp {
  return new RegExp(`^${content.replace(/\w+/g, '(?:$&;)').replaceAll(' ', '')}$`);
}

/** What is wrong with these children of a protocol element, if anything. */
export function orderFault(parent: string, found: readonly Named[]): string | undefined {
  const foreign = found.find(({ namespace }) => namespace !== OAI_NAMESPACE);
  if (foreign) return `${foreign.name} in ${parent} is not in the OAI-PMH namespace`;
  const names = found.map(({ name }) => name);
  if (CONTENT.get(parent)?.test(names.map((name) => `${name};`).join('')) ?? true) return undefined;
  const runs = names.filter(
    (name, index) => name !== names[index - 2] || name !== names[index - 1],
  );
  return `${parent} holds ${runs.join(', ') || 'nothing'}`;
}

export type Named = Pick<XmlElement, 'name' | 'namespace'>;

/** Applies `orderFault` to an element and to all the protocol's elements inside it. */
export function structureFault(element: XmlElement): string | undefined {
  if (!CONTENT.has(element.name)) return undefined;
  const inner = children(element);
  return orderFault(element.name, inner) ?? inner.map(structureFault).find(Boolean);
}
