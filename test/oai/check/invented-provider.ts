// A small OAI-PMH provider over invented records. It shares no code with Sheaf's own, and does
// right by the protocol except in the faults that it is asked to plant.

const OAI = 'http://www.openarchives.org/OAI/2.0/';
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const FORMATS: Record<string, [namespace: string, schema: string]> = {
  oai_dc: [`${OAI}oai_dc/`, `${OAI}oai_dc.xsd`],
  marc21: [
    'http://www.loc.gov/MARC21/slim',
    'http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd',
  ],
  rare: ['http://example.org/rare', 'http://example.org/rare.xsd'],
};
const LIST = ['metadataPrefix', 'from?', 'until?', 'set?'];
const VERBS: Record<string, string[]> = {
  Identify: [],
  ListSets: [],
  ListMetadataFormats: ['identifier?'],
  GetRecord: ['identifier', 'metadataPrefix'],
  ListIdentifiers: LIST,
  ListRecords: LIST,
};

export interface Row {
  id: string;
  stamp: string;
  title: string;
  sets: string[];
  deleted?: boolean;
  /** Sets in whose lists it is shown as deleted. */
  left?: string[];
}

export const stampAt = (time: number) => `${new Date(time).toISOString().slice(0, 19)}Z`;

export const inventedRow = (n: number): Row => ({
  id: `oai:invented.example.org:${n}`,
  stamp: stampAt(Date.UTC(2020, 0, n, 12)),
  title: `Invented <paper> № ${n}`,
  sets: [n % 2 ? 'physics:hep' : 'maths'],
  deleted: n % 10 === 7,
});

const escape = (text: string) => text.replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);
const tag = (name: string, text: string) => `<${name}>${escape(text)}</${name}>`;
const inSet = (specs: string[], set: string) => specs.some((s) => `${s}:`.startsWith(`${set}:`));
const keyOf = (row: Row) => `${row.stamp} ${row.id}`;
const isDate = (text: string) =>
  /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?$/.test(text) &&
  stampAt(Date.parse(text) || 0).startsWith(text);

class Refusal extends Error {}
const refuse = (code: string): never => {
  throw new Refusal(code);
};

export function inventedProvider(rows: Row[], planted: string[] = [], pageSize = 5) {
  const has = (fault: string) => planted.includes(fault);
  const shown = (stamp: string) => (has('day granularity') ? stamp.slice(0, 10) : stamp);
  const uses = new Map<string, number>();
  const find = (id: string) => rows.find((row) => row.id === id) ?? refuse('idDoesNotExist');

  const header = (row: Row) =>
    `<header${row.deleted ? ' status="deleted"' : ''}>${tag('identifier', row.id)}` +
    `${tag('datestamp', shown(row.stamp))}${row.sets.map((s) => tag('setSpec', s)).join('')}</header>`;

  function record(row: Row, asked: string) {
    if (row.deleted && !has('deleted with metadata')) return `<record>${header(row)}</record>`;
    const prefix = has('always Dublin Core') ? 'oai_dc' : asked;
    const root = `xmlns="${FORMATS[prefix]![0]}" ${XSI} xsi:schemaLocation="${FORMATS[prefix]!.join(' ')}"`;
    const payload =
      prefix === 'oai_dc'
        ? `<dc ${root} xmlns:d="http://purl.org/dc/elements/1.1/">${tag('d:title', row.title)}${tag('d:identifier', row.id)}</dc>`
        : `<record ${root}><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">1</controlfield>` +
          `<datafield tag="245" ind1="0" ind2="0"><subfield code="a">${escape(row.title)}</subfield></datafield></record>`;
    return `<record>${header(row)}<metadata>${payload}</metadata></record>`;
  }

  function select(verb: string, { metadataPrefix, from = '', until = '9999', set }: any) {
    if (!FORMATS[metadataPrefix]) refuse('cannotDisseminateFormat');
    if (set && has('no sets')) refuse('noSetHierarchy');
    if (has('from ignored')) from = '';
    if (has('set ignored')) set = undefined;
    const belongs = (row: Row) =>
      has('no set hierarchy') ? row.sets.includes(set) : inSet(row.sets, set);
    const inWindow = ({ stamp }: Row) =>
      (has('from exclusive') ? stamp > from : stamp >= from) &&
      (has('until day ends at midnight') ? stamp : stamp.slice(0, until.length)) <= until;
    const dropped = (row: Row) => has(`${verb} drops one`) && row.id.endsWith(':12');
    return rows
      .filter((row) => metadataPrefix !== 'rare' && inWindow(row) && !dropped(row))
      .filter((row) => !set || belongs(row) || inSet(row.left ?? [], set))
      .map((row) => (set && !belongs(row) ? { ...row, deleted: true } : row))
      .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  }

  function list(verb: string, args: any) {
    const token = args.resumptionToken;
    let state = { query: args, after: '', sent: 0, serial: 0 };
    if (token) {
      if (!uses.has(token) || has('tokens refused')) refuse('badResumptionToken');
      if (uses.get(token)! > 0 && has('tokens work once')) refuse('badResumptionToken');
      state = JSON.parse(token);
      if (has('token forgets set')) delete state.query.set;
      if (has('token forgets until')) delete state.query.until;
    }
    const all = select(verb, state.query);
    let rest = all.filter((row) => keyOf(row) > state.after);
    if (has('offset paging')) rest = all.slice(state.sent);
    if (token && has('cursor on the server') && rest.length > pageSize)
      rest = rest.slice(pageSize * uses.get(token)!);
    if (token) uses.set(token, uses.get(token)! + 1);
    if (has('result cap')) rest = rest.slice(0, 20 - state.sent);
    const page = rest.slice(0, pageSize);
    if (page.length === 0 && !has('empty list for no match')) refuse('noRecordsMatch');
    const more = rest.length > pageSize;
    const last = page.at(has('pages overlap') ? -2 : -1);
    const after = has('token loops') && state.sent >= 10 ? state.after : last && keyOf(last);
    const next = JSON.stringify({
      ...state,
      after,
      sent: state.sent + page.length,
      serial: uses.size,
    });
    uses.set(next, 0);
    const cursor = has('cursor counts pages') ? state.sent / pageSize : state.sent;
    const size = all.length + (has('size too high') ? 3 : has('size too low') && more ? -3 : 0);
    const attributes = `cursor="${cursor}" completeListSize="${size}"`;
    const ends = token ? !has('no final token') : has('token on unsplit list');
    const end =
      more || ends
        ? `<resumptionToken ${attributes}>${more ? escape(next) : ''}</resumptionToken>`
        : '';
    const render = (row: Row) =>
      verb === 'ListRecords' ? record(row, state.query.metadataPrefix) : header(row);
    return page.map(render).join('') + end;
  }

  const handlers: Record<string, (args: any, base: string) => string> = {
    Identify: (_, base) =>
      tag('repositoryName', 'Invented Library') +
      tag('baseURL', base) +
      tag('protocolVersion', '2.0') +
      tag('adminEmail', 'oai@invented-library.org') +
      tag('earliestDatestamp', shown('2020-01-01T00:00:00Z')) +
      tag('deletedRecord', 'persistent') +
      tag('granularity', has('day granularity') ? 'YYYY-MM-DD' : 'YYYY-MM-DDThh:mm:ssZ') +
      `<description><oai-identifier xmlns="${OAI}oai-identifier">${tag('scheme', 'oai')}` +
      `${tag('repositoryIdentifier', 'invented.example.org')}${tag('delimiter', ':')}` +
      `${tag('sampleIdentifier', 'oai:invented.example.org:1')}</oai-identifier></description>`,
    ListSets: () =>
      has('no sets')
        ? refuse('noSetHierarchy')
        : ['physics', 'physics:hep', 'maths']
            .map((s) => `<set>${tag('setSpec', s)}${tag('setName', s)}</set>`)
            .join(''),
    ListMetadataFormats: ({ identifier }) => {
      if (identifier) find(identifier);
      return Object.entries(FORMATS)
        .filter(([prefix]) => !identifier || prefix !== 'rare' || has('item lists every format'))
        .map(
          ([prefix, [namespace, schema]]) =>
            `<metadataFormat>${tag('metadataPrefix', prefix)}${tag('schema', schema)}${tag('metadataNamespace', namespace)}</metadataFormat>`,
        )
        .join('');
    },
    GetRecord: ({ identifier, metadataPrefix }) => {
      const row = find(identifier);
      if (row.deleted && has('GetRecord forgets deletions')) refuse('idDoesNotExist');
      if (!FORMATS[metadataPrefix] || metadataPrefix === 'rare') refuse('cannotDisseminateFormat');
      return record(row, metadataPrefix);
    },
    ListIdentifiers: (args) => list('ListIdentifiers', args),
    ListRecords: (args) => list('ListRecords', args),
  };

  function validate(query: URLSearchParams) {
    const { verb = '', ...args } = Object.fromEntries(query);
    if (!VERBS[verb] || query.getAll('verb').length > 1) refuse('badVerb');
    const legal = args.resumptionToken && VERBS[verb] === LIST ? ['resumptionToken'] : VERBS[verb]!;
    const unknown = Object.keys(args).some((a) => !legal.includes(a) && !legal.includes(`${a}?`));
    const dates = [args.from, args.until].filter((date) => date !== undefined);
    const wrong = [
      unknown && !has('unknown arguments accepted'),
      legal.some((name) => !name.endsWith('?') && !args[name]),
      new Set(query.keys()).size < query.size && !has('repeated arguments accepted'),
      !dates.every(isDate) && !has('junk dates accepted'),
      has('day granularity') && dates.some((date) => date.length > 10),
      dates.length === 2 && dates[0]! > dates[1]!,
      new Set(dates.map((date) => date.length)).size > 1 && !has('mixed granularities accepted'),
    ];
    if (wrong.includes(true)) refuse('badArgument');
    return { verb, args };
  }

  return (query: URLSearchParams, base: string): string => {
    let echo = Object.entries(Object.fromEntries(query))
      .map(([name, value]) => ` ${name}="${escape(value)}"`)
      .join('');
    let body;
    try {
      const { verb, args } = validate(query);
      body = `<${verb}>${handlers[verb]!(args, base)}</${verb}>`;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (/badVerb|badArgument/.test(error.message) && !has('bad arguments echoed')) echo = '';
      body = `<error code="${error.message}">Refused</error>`;
    }
    return (
      `<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="${OAI}" ${XSI} xsi:schemaLocation="${OAI} ${OAI}OAI-PMH.xsd">` +
      `${tag('responseDate', stampAt(Date.now()))}<request${echo}>${escape(base)}</request>${body}</OAI-PMH>`
    );
  };
}
