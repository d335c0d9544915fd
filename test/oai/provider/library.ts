import type { ListQuery, Provider } from '../../../oai/provider/catalogue.js';
import { answer } from '../../../oai/provider/provider.js';
import { parseUtc } from '../../../src/lib/time.js';
import { readDocument } from '../../../src/lib/xml/read.js';
import { child, children, descendants, text } from '../../../src/lib/xml/tree.js';

// An invented library, held in memory.

interface Item {
  number: number;
  datestamp: string;
  position: number;
  sets: string[];
  prefixes: string[];
  deleted?: boolean;
}

export const NOW = '2024-06-01T12:00:00Z';
export const idOf = (number: number) => `oai:library.example.org:${number}`;

/** Item n is stamped at noon on the nth of January; the odd ones are in a set. */
export function items(count: number): Item[] {
  return Array.from({ length: count }, (_, index) => ({
    number: index + 1,
    datestamp: `2024-01-${String(index + 1).padStart(2, '0')}T12:00:00Z`,
    position: index + 1,
    sets: index % 2 ? [] : ['odd'],
    prefixes: ['oai_dc'],
  }));
}

const header = (item: Item) =>
  `<header${item.deleted ? ' status="deleted"' : ''}><identifier>${idOf(item.number)}</identifier>` +
  `<datestamp>${item.datestamp}</datestamp>` +
  `${item.sets.map((set) => `<setSpec>${set}</setSpec>`).join('')}</header>`;
const DC = '<metadata><dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/"/></metadata>';
const record = (item: Item) => `<record>${header(item)}${item.deleted ? '' : DC}</record>`;

export function library(held = items(7), catalogue: Partial<Provider['catalogue']> = {}): Provider {
  const find = (identifier: string) => held.find((item) => idOf(item.number) === identifier);
  const matching = ({ prefix, set, from = -Infinity, until = Infinity }: ListQuery) =>
    held
      .filter((item) => item.prefixes.includes(prefix) && (!set || item.sets.includes(set)))
      .filter((item) => parseUtc(item.datestamp)! >= from && parseUtc(item.datestamp)! <= until)
      .sort((a, b) => a.position - b.position);
  return {
    identity: {
      name: 'Invented library',
      baseUrl: 'https://library.example.org/oai',
      adminEmail: 'admin@example.org',
      namespace: 'library.example.org',
      sampleIdentifier: idOf(1),
      friends: [],
    },
    formats: ['oai_dc', 'rare'].map((prefix) => ({
      prefix,
      namespace: `https://example.org/${prefix}`,
      schema: `https://example.org/${prefix}.xsd`,
    })),
    pageSize: 3,
    tokenSecret: 'invented secret',
    catalogue: {
      now: async () => parseUtc(NOW)!,
      earliestDatestamp: async () => parseUtc('2024-01-01T12:00:00Z')!,
      sets: async () => [{ spec: 'odd', name: 'Odd numbers' }],
      prefixesOf: async (identifier) => find(identifier)?.prefixes,
      record: async (identifier, prefix) => {
        const item = find(identifier);
        return item?.prefixes.includes(prefix) ? Buffer.from(record(item)) : undefined;
      },
      count: async (query) => matching(query).length,
      page: async (query, after, limit) => {
        const rest = matching(query).filter((item) => item.position > after);
        const page = rest.slice(0, limit);
        if (page.length === 0) return undefined;
        const xml = Buffer.from(page.map(query.verb === 'ListRecords' ? record : header).join(''));
        return { xml, count: page.length, last: page.at(-1)!.position, more: rest.length > limit };
      },
      ...catalogue,
    },
  };
}

export async function ask(query: ConstructorParameters<typeof URLSearchParams>[0], of = library()) {
  const xml = Buffer.concat(await answer(of, new URLSearchParams(query))).toString();
  const root = await readDocument(xml);
  const [token] = descendants(root, 'resumptionToken');
  return {
    xml,
    root,
    codes: children(root, 'error').map((error) => error.attributes.code),
    echoed: { ...child(root, 'request')!.attributes },
    numbers: descendants(root, 'identifier').map((id) => Number(text(id)!.split(':')[2])),
    token: text(token),
    counters: token && [Number(token.attributes.cursor), Number(token.attributes.completeListSize)],
    texts: (name: string) => descendants(root, name).map(text),
  };
}
