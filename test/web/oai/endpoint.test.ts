import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { describeOnBoth } from '../../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { needSchemas, schemaErrors } from '../../support/schemas.js';
import { COLLECTIONS, papers, remove } from './changes.js';
import { listAll, readPage } from './harvester.js';

const ID = 'identifier=oai:sheaf.example.org';
const LIST = 'verb=ListRecords&metadataPrefix=oai_dc';
const PREFIXES = ['oai_dc', 'marcxml', 'marc21', 'mets'];

const GOOD = [
  'verb=Identify',
  'verb=ListSets',
  'verb=ListMetadataFormats',
  `verb=ListMetadataFormats&${ID}:object/2`,
  `verb=GetRecord&metadataPrefix=mets&${ID}%3Aobject%2F2`,
  `verb=GetRecord&metadataPrefix=marc21&${ID}:3`,
  'verb=ListIdentifiers&metadataPrefix=mets&set=objects:figure',
  `${LIST}&from=2000-01-01T00:00:00Z&until=2999-01-01T00:00:00Z`,
];

const BAD: [query: string, ...codes: string[]][] = [
  ['', 'badVerb'],
  ['verb=identify', 'badVerb'],
  ['verb=Identify&verb=Identify', 'badVerb'],
  ['verb=Identify&set=records', 'badArgument'],
  ['verb=ListRecords', 'badArgument'],
  [`${LIST}&metadataPrefix=mets`, 'badArgument'],
  [`${LIST}&from=2002-02`, 'badArgument'],
  [`${LIST}&until=2002-02-30`, 'badArgument'],
  [`${LIST}&from=2002-02-05T05:35:00.5Z`, 'badArgument'],
  [`${LIST}&from=2002-02-05T05:35:00%2B01:00`, 'badArgument'],
  [`${LIST}&from=2002-02-06&until=2002-02-05`, 'badArgument'],
  [`${LIST}&from=2002-02-05&until=2002-02-06T05:35:00Z`, 'badArgument'],
  [`${LIST}&set=a%00'b`, 'badArgument'],
  [`${LIST}&resumptionToken=junk`, 'badArgument', 'badResumptionToken'],
  ['verb=ListRecords&resumptionToken=%00%3C%ff', 'badResumptionToken'],
  ['verb=ListSets&resumptionToken=junk', 'badResumptionToken'],
  ['verb=ListRecords&metadataPrefix=mods', 'cannotDisseminateFormat'],
  [`verb=GetRecord&metadataPrefix=oai_datacite&${ID}:1`, 'cannotDisseminateFormat'],
  [`verb=GetRecord&metadataPrefix=mods&${ID}:99`, 'cannotDisseminateFormat', 'idDoesNotExist'],
  ['verb=GetRecord&metadataPrefix=oai_dc&identifier=invalid%22id', 'idDoesNotExist'],
  ['verb=ListMetadataFormats&identifier=oai:SHEAF.example.org:1', 'idDoesNotExist'],
  [`verb=ListMetadataFormats&${ID}:01`, 'idDoesNotExist'],
  [`verb=ListMetadataFormats&${ID}:object%252F2`, 'idDoesNotExist'],
  [`verb=ListMetadataFormats&${ID}:${'9'.repeat(30)}`, 'idDoesNotExist'],
  [`${LIST}&set=no'such`, 'noRecordsMatch'],
  [`${LIST}&until=1999-01-01`, 'noRecordsMatch'],
  ['verb=ListRecords&metadataPrefix=oai_datacite', 'noRecordsMatch'],
];

const undated = (xml: string) => xml.replace(/<responseDate>[^<]*/, '');

describeOnBoth('the OAI-PMH endpoint', (engine) => {
  let library: Library;

  /** Sends just these headers, and gives the bytes as they came. */
  async function raw(path: string, headers: Record<string, string> = {}) {
    const [response] = (await once(get(library.origin + path, { headers }), 'response')) as [
      IncomingMessage,
    ];
    return { headers: response.headers, body: await buffer(response) };
  }

  before(async () => {
    library = await openLibrary(engine, {
      repository: { friends: ['https://friend.example.org/oai?a=1&b=2'] },
      collections: { ...COLLECTIONS, maths: { name: 'R & D', description: 'Sums <b>' } },
      oai: { pageSize: 4 },
    });
    await library.upload(
      [...PAPER_AND_REVIEW, ...papers(2, '980__ $a hep', `520__ $a ${'Long é. '.repeat(9000)}`)],
      { files: FIGURE_FILES },
    );
    await remove(library, 3);
  });

  it('answers every verb and error alike by GET and POST, as text/xml with status 200', async () => {
    for (const [query, ...codes] of [...GOOD.map((good) => [good]), ...BAD]) {
      const headers = { 'content-type': 'application/x-www-form-urlencoded' };
      const got = await library.get(`/oai?${query}`);
      const posted = await library.get('/oai', { method: 'POST', headers, body: query });
      for (const { status, headers: sent } of [got, posted])
        expect([status, sent.get('content-type')], query).to.deep.equal([
          200,
          'text/xml; charset=utf-8',
        ]);
      const xml = await got.text();
      expect(undated(await posted.text()), query).to.equal(undated(xml));
      expect(readPage(xml).errors, query).to.deep.equal(codes);
      expect(readPage(xml).responseDate).to.match(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
    }
  });

  it('echoes exactly the arguments, and none beside badVerb or badArgument', async () => {
    for (const query of GOOD) {
      const [, attributes, url] = /<request(.*?)>(.*?)</.exec(await library.oai(query))!;
      const echoed = [...attributes.matchAll(/(\w+)="(.*?)"/g)].map((pair) => pair.slice(1));
      expect(echoed).to.have.deep.members([...new URLSearchParams(query)]);
      expect(url).to.equal(`${library.origin}/oai`);
    }
    for (const [query] of BAD.filter(([, code]) => /badVerb|badArgument/.test(code)))
      expect(await library.oai(query)).to.include('<request>');
  });

  it('is valid by the schemas for every verb, error and format', async function () {
    needSchemas(this);
    const queries = [...GOOD, ...BAD.map(([query]) => query)];
    for (const prefix of PREFIXES) {
      const first = `verb=ListRecords&metadataPrefix=${prefix}`;
      queries.push(
        first,
        `verb=ListRecords&resumptionToken=${readPage(await library.oai(first)).token}`,
      );
    }
    for (const query of queries)
      expect(schemaErrors(await library.oai(query)), query).to.deep.equal([]);
  });

  it('keeps the indicators of 999C5 in marcxml, and makes them valid in marc21', async function () {
    needSchemas(this);
    const inspire = await openLibrary(engine);
    await inspire.upload(papers(1, '999C5 $r arXiv:0000.00000'));
    expect(await inspire.getRecord(1, 'marcxml')).to.include('tag="999" ind1="C" ind2="5"');
    expect(schemaErrors(await inspire.getRecord(1, 'marc21'))).to.deep.equal([]);
  });

  it('gives each metadata root its own namespaces, and the schema that it lists', async () => {
    const formats = await library.oai('verb=ListMetadataFormats');
    for (const prefix of PREFIXES) {
      const [, schema, namespace] = new RegExp(
        `>${prefix}</metadataPrefix><schema>(.*?)</schema><metadataNamespace>(.*?)<`,
      ).exec(formats)!;
      const items = (await listAll(library.oai, `metadataPrefix=${prefix}`)).filter(
        (item) => !item.deleted,
      );
      expect(items).to.have.length(6);
      for (const { content } of items)
        expect(/^<metadata><(.*?)>/s.exec(content)![1])
          .to.include(`="${namespace}"`)
          .and.include(' xmlns:xsi=')
          .and.include(`xsi:schemaLocation="${namespace} ${schema}`);
    }
  });

  it('identifies itself under the path that was asked, with its identifiers and friends', async () => {
    for (const path of ['/oai', '/oai2d']) {
      expect(await (await library.get(`${path}?verb=Identify`)).text())
        .to.include(`<baseURL>${library.origin}${path}</baseURL>`)
        .and.include('<deletedRecord>persistent<')
        .and.include('<sampleIdentifier>oai:sheaf.example.org:1<')
        .and.include('<baseURL>https://friend.example.org/oai?a=1&amp;b=2<');
    }
    const next = `verb=ListRecords&resumptionToken=${readPage(await library.oai(LIST)).token}`;
    expect(readPage(await (await library.get(`/oai2d?${next}`)).text()).items).to.have.length(3);
  });

  it('compresses only when asked, and says in Identify that it can', async () => {
    const path = `/oai?verb=GetRecord&metadataPrefix=mets&${ID}:4`;
    const plain = await raw(path);
    expect(plain.headers).to.include({
      'content-length': `${plain.body.length}`,
      vary: 'Accept-Encoding',
    });
    expect(plain.headers).to.not.have.property('content-encoding');
    for (const encoding of ['identity', 'gzip;q=0', 'br', 'gzip;q=0.1, identity'])
      expect((await raw(path, { 'accept-encoding': encoding })).headers).to.not.have.property(
        'content-encoding',
      );
    const packed = await raw(path, { 'accept-encoding': 'gzip, identity' });
    expect(packed.headers['content-encoding']).to.equal('gzip');
    expect(undated(String(gunzipSync(packed.body)))).to.equal(undated(String(plain.body)));
    expect((await library.oai('verb=Identify')).match(/<compression>\w+/g)).to.deep.equal([
      '<compression>gzip',
    ]);
  });

  it('takes addresses and identifiers from the configuration, never the request (P16)', async () => {
    const path = `/oai?verb=GetRecord&metadataPrefix=mets&${ID}:1`;
    const forwarded = await raw(path, {
      host: 'backend.invalid',
      'x-forwarded-host': 'proxy.invalid',
    });
    expect(undated(String(forwarded.body))).to.equal(undated(String((await raw(path)).body)));
    const moved = await openLibrary(
      engine,
      { baseUrl: 'https://new.example.org/library/' },
      library,
    );
    expect(undated(await moved.getRecord(1, 'mets'))).to.equal(
      undated(await library.getRecord(1, 'mets')).replaceAll(
        library.origin,
        'https://new.example.org/library',
      ),
    );
  });

  it('refuses a request body past its limit', async () => {
    expect(
      (await library.get('/oai', { method: 'POST', body: 'x'.repeat(70_000) })).status,
    ).to.equal(413);
  });

  it('answers while it is empty', async () => {
    const empty = await openLibrary(engine);
    expect(readPage(await empty.oai(LIST)).errors).to.deep.equal(['noRecordsMatch']);
    const earliest = /<earliestDatestamp>(.*?)</.exec(await empty.oai('verb=Identify'))![1];
    empty.skip(-3600);
    await empty.upload(papers(1));
    expect(await listAll(empty.oai, `metadataPrefix=oai_dc&from=${earliest}`)).to.have.length(1);
  });
});
