import { answer } from '../../../oai/provider/provider.js';
import { readDocument } from '../../lib/xml/read.js';
import { child, children, descendants, text, type XmlElement } from '../../lib/xml/tree.js';
import { itemPath, ownItem } from '../../model/addresses.js';
import { providerAt } from '../oai/routes.js';
import { withQuery, type Page, type Visit } from './page.js';
import { xmlListing } from './xml-listing.js';

const LIST = ['metadataPrefix', 'set', 'from', 'until', 'resumptionToken'];

/** The form's fields for each verb. */
const FIELDS = new Map([
  ['Identify', []],
  ['ListMetadataFormats', ['identifier']],
  ['ListSets', ['resumptionToken']],
  ['ListIdentifiers', LIST],
  ['ListRecords', LIST],
  ['GetRecord', ['identifier', 'metadataPrefix']],
]);

const PAGE_SIZE = 10;
const MAX_ROWS = 60;
/** Larger responses are shown only as XML, since parsing them would block other requests. */
const MAX_READ_BYTES = 4 * 2 ** 20;

type Row = readonly [label: string, value: string];

/** One thing in a response: the repository, a format, a set or an item. */
interface Entry {
  readonly heading?: string;
  /** Of an item. */
  readonly title?: string;
  readonly isDeleted?: boolean;
  readonly rows: readonly Row[];
  readonly omitted: number;
  /** Paths, by the translation keys of their labels. */
  readonly links: Readonly<Record<string, string | undefined>>;
}

/** One row for each element that contains text, but a single row for a MARC field. */
function rowsOf(element: XmlElement): Row[] {
  const { tag, ind1 = '', ind2 = '' } = element.attributes;
  const inner = children(element);
  if (element.name === 'datafield') {
    const subfields = inner.map((one) => `‡${one.attributes.code} ${text(one) ?? ''}`);
    return [[`${tag}${(ind1 + ind2).replaceAll(' ', '_')}`, subfields.join(' ')]];
  }
  if (inner.length > 0) return inner.flatMap(rowsOf);
  const value = text(element) ?? element.attributes['xlink:href'];
  return value === undefined ? [] : [[tag ?? element.name, value]];
}

function entry(element: XmlElement, headingName: string, links: Entry['links'] = {}): Entry {
  const rows = rowsOf(element);
  const heading = rows.find(([label]) => label === headingName);
  const others = rows.filter((row) => row !== heading);
  return {
    heading: heading?.[1],
    rows: others.slice(0, MAX_ROWS),
    omitted: Math.max(others.length - MAX_ROWS, 0),
    links,
  };
}

function titleIn(record: XmlElement): string | undefined {
  const marc = descendants(record, 'datafield').find(({ attributes }) => attributes.tag === '245');
  return text(child(marc, 'subfield') ?? descendants(record, 'title')[0]);
}

const explore = (query: Record<string, string | undefined>): string => withQuery('/explore', query);

function entriesOf(body: XmlElement, namespace: string, metadataPrefix: string): Entry[] {
  if (body.name === 'Identify') return [entry(body, 'repositoryName')];
  return children(body).flatMap((element): Entry | [] => {
    const value = (name: string): string | undefined => text(child(element, name));
    const verb = 'ListRecords';
    if (element.name === 'metadataFormat') {
      const records = explore({ verb, metadataPrefix: value('metadataPrefix') });
      return entry(element, 'metadataPrefix', { records });
    }
    if (element.name === 'set') {
      const records = explore({ verb, metadataPrefix, set: value('setSpec') });
      return entry(element, 'setName', { records });
    }
    const header = element.name === 'header' ? element : child(element, 'header');
    if (!header) return [];
    const identifier = text(child(header, 'identifier')) ?? '';
    const item = ownItem(namespace, identifier);
    const links = {
      page: item && itemPath(item),
      record: explore({ verb: 'GetRecord', identifier, metadataPrefix }),
      formats: explore({ verb: 'ListMetadataFormats', identifier }),
    };
    const isDeleted = 'status' in header.attributes;
    return { ...entry(element, 'identifier', links), title: titleIn(element), isDeleted };
  });
}

async function readResponse(xml: Buffer, namespace: string, prefix: string): Promise<object> {
  const root = await readDocument([xml]);
  const body = children(root).find(({ name }) => FIELDS.has(name));
  const [token] = children(body, 'resumptionToken');
  const resumptionToken = text(token);
  return {
    errors: descendants(root, 'error').map((error) => [error.attributes.code, text(error)]),
    entries: body ? entriesOf(body, namespace, prefix) : [],
    listSize: Number(token?.attributes.completeListSize ?? 0),
    next: resumptionToken && explore({ verb: body?.name, resumptionToken }),
  };
}

export async function explorePage({ library, ctx, language }: Visit): Promise<Page> {
  // A form sends its empty fields too.
  const given = [...new URLSearchParams(ctx.querystring)].filter(
    ([name, value]) => name !== 'lang' && value !== '',
  );
  const query = new URLSearchParams(given.length > 0 ? given : { verb: 'Identify' });
  const verb = query.get('verb') ?? '';
  const provider = await providerAt(library);
  const pageSize = Math.min(provider.pageSize, PAGE_SIZE);
  const xml = Buffer.concat(await answer({ ...provider, pageSize }, query));
  const { namespace, baseUrl } = library.site;
  const prefix = query.get('metadataPrefix') ?? 'oai_dc';
  const examples: Record<string, string> = {
    metadataPrefix: prefix,
    identifier: query.get('identifier') ?? provider.identity.sampleIdentifier,
  };
  return {
    template: 'explore',
    title: language.say('explore.title'),
    data: {
      verb,
      verbs: [...FIELDS].map(([name, fields]) => {
        const needed = fields.includes('metadataPrefix') ? fields : [];
        const start = Object.fromEntries(needed.map((field) => [field, examples[field]]));
        return { name, path: explore({ verb: name, ...start }) };
      }),
      fields: (FIELDS.get(verb) ?? []).map((name) => ({ name, value: query.get(name) })),
      prefixes: provider.formats.map((format) => format.prefix),
      request: `${baseUrl}/oai?${query}`,
      requestPath: `/oai?${query}`,
      pageSize,
      response: xml.length <= MAX_READ_BYTES && (await readResponse(xml, namespace, prefix)),
      listing: xmlListing(xml.toString('utf8', 0, MAX_READ_BYTES)),
    },
  };
}
