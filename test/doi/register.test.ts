import { expect } from 'chai';
import type { Target } from '../../src/doi/plan.js';
import { connect, registerDois } from '../../src/doi/register.js';
import type { Mode } from '../../src/model/changes.js';
import { submitOrThrow } from '../../src/upload/pipeline.js';
import { describeOnBoth } from '../support/databases.js';
import { failureOf } from '../support/failures.js';
import { openLibrary, type Library } from '../support/repository.js';
import { needSchemas, schemaErrors } from '../support/schemas.js';
import { PASSWORD, startAgency, type Agency, type Mishap } from './agency.js';

const answer =
  (status: number, body = '', headers = {}): Mishap =>
  (response) =>
    response.writeHead(status, { 'retry-after': '0', ...headers }).end(body);

describeOnBoth('DOIs', (engine) => {
  let library: Library;
  let agency: Agency;
  // Each test has a record with one data set, so the two have the same number.
  let id = 0;
  before(async () => {
    agency = await startAgency();
    library = await openLibrary(engine, { doi: agency.settings });
  });
  beforeEach(async () => {
    agency.dois.clear();
    const fields = [
      '100__ $a Ψαρρά, Άννα $u An invented institute',
      `245__ $a Paper ${++id}`,
      'FFT__ $a data.csv $t Data $d Counts <b> &amp; more $w {"internal":{"note":"secret"}}',
    ];
    const files = { 'data.csv': `first ${id}`, 'more.txt': 'more' };
    expect((await library.upload([fields], { files })).created).to.equal(1);
  });

  const register = (version: Target['version'] = 'latest', password = PASSWORD) => {
    const connection = connect(library.repository, { DATACITE_PASSWORD: password });
    return registerDois(library.repository, connection, { objectId: id, version });
  };
  const failure = async (...args: Parameters<typeof register>) =>
    (await failureOf(register(...args)))?.message;
  const stored = async () => (await library.object(id)).object;
  const states = async () => (await stored()).dois.map(({ state }) => state);
  const agencyStates = () => [...agency.dois.values()].map(({ state }) => state);
  const change = async (field: string, mode: Mode = 'correct', files = {}) =>
    (await library.upload([[`001 ${id}`, field]], { mode, files })).problems
      .map(({ message }) => message)
      .join();
  const revise = () => change('FFT__ $a data.csv', 'correct', { 'data.csv': `second ${id}` });
  const remove = (kind: 'record' | 'object') =>
    submitOrThrow(library.repository, [{ operations: [{ op: 'delete', item: { kind, id } }] }]);
  const served = async (prefix: string) =>
    (await library.getRecord(`object/${id}`, prefix)).replace(
      /<responseDate>.*?<\/responseDate>/,
      '',
    );

  it('registers one for the version and one for the whole, which name each other', async () => {
    const [part, whole] = await register();
    expect(whole.doi).to.match(/^10\.12345\/\w{5}-\w{5}$/);
    expect(part).to.include({ doi: `${whole.doi}.v1`, version: 1, state: 'findable' });
    expect(agency.dois.get(part.doi)?.url).to.equal(`${library.origin}/object/${id}/1`);
    expect(agency.dois.get(whole.doi)?.url).to.equal(`${library.origin}/object/${id}`);
    expect(agency.dois.get(part.doi)?.xml).to.include(`"IsVersionOf">${whole.doi}<`);
    expect(agency.dois.get(whole.doi)?.xml)
      .to.include(`"HasVersion">${part.doi}<`)
      .and.include('>Ψαρρά, Άννα<')
      .and.include('Counts &lt;b&gt; &amp;amp; more')
      .and.not.include('secret');
    expect(await states()).to.eql(['registered', 'registered']);
  });

  it('serves what it sent as oai_datacite, valid by the schema', async function () {
    needSchemas(this);
    expect(await served('oai_datacite')).to.include('cannotDisseminateFormat');
    const [, whole] = await register();
    const list = await library.oai('verb=ListRecords&metadataPrefix=oai_datacite');
    expect(list).to.include(agency.dois.get(whole.doi)?.xml);
    const sent = [...agency.dois.values()].map(({ xml }) => xml);
    for (const xml of [list, await library.getRecord(`object/${id}`, 'mets'), ...sent])
      expect(schemaErrors(xml)).to.eql([]);
    expect(await served('oai_dc')).to.include(`https://doi.org/${whole.doi}<`);
  });

  it('changes nothing in a second run, and adds one DOI for a new version', async () => {
    const first = await register();
    const before = await served('mets');
    library.skip(5);
    expect(await register()).to.eql(first);
    expect(await served('mets')).to.equal(before);
    expect(await revise()).to.equal('');
    const { doi } = first[1];
    expect((await register()).map((one) => one.doi)).to.eql([`${doi}.v1`, `${doi}.v2`, doi]);
    expect(agency.dois.get(doi)?.xml).to.include(`${doi}.v2<`);
  });

  it('makes one pair when two runs race', async () => {
    const [one, other] = await Promise.all([register(), register()]);
    expect(one).to.eql(other);
    expect([agency.dois.size, await states()]).to.eql([2, ['registered', 'registered']]);
  });

  it('tries again after a lost answer, a rate limit and a server error', async () => {
    const lost: Mishap = (response, store) => (store(), response.destroy());
    agency.mishaps.push(lost, answer(429), answer(502, '<html>Bad gateway'));
    await register();
    expect(agencyStates()).to.eql(['findable', 'findable']);
  });

  for (const [what, mishaps] of Object.entries({
    'stays down': Array<Mishap>(4).fill(answer(503)),
    'refuses only after it may have accepted': [answer(504), answer(401)],
    'answers with a web page': [answer(200, '<html>Welcome')],
    redirects: [answer(307, '', { location: '/elsewhere' })],
    'keeps a draft': [answer(201, '{"data":{"attributes":{"state":"draft"}}}')],
  })) {
    it(`keeps the reservation, frozen and unannounced, when the agency ${what}`, async () => {
      agency.mishaps.push(...mishaps);
      expect(await failure()).to.include('stays reserved');
      const reserved = (await stored()).dois.map(({ doi }) => doi);
      expect(await served('oai_dc')).to.not.include('10.12345');
      expect(await change('FFT__ $a more.txt $n data', 'append')).to.include('frozen');
      expect((await register()).map(({ doi }) => doi)).to.have.members(reserved);
    });
  }

  it('gives the reservation up when the agency plainly refuses, and says why', async () => {
    expect(await failure(1, 'mistyped')).to.match(/401: Bad credentials.*DATACITE_PASSWORD/);
    const errors = [{ source: 'creators', title: `Not for ${PASSWORD}` }];
    agency.mishaps.push(answer(422, JSON.stringify({ errors })));
    expect(await failure()).to.include('422: creators: Not for ***');
    expect(await states()).to.eql([]);
    expect(await change('FFT__ $a more.txt $n data', 'append')).to.equal('');
  });

  it('refuses a version that is missing, hidden or deleted', async () => {
    expect(await failure(7)).to.include('no version 7');
    await change('FFT__ $n data $f .csv $o HIDDEN');
    expect(await failure()).to.include('is hidden');
    await remove('object');
    expect(await failure()).to.include('is deleted');
    expect([agency.dois.size, await states()]).to.eql([0, []]);
  });

  it("freezes the version's files against every FFT", async () => {
    const [{ doi }] = await register();
    const { versions } = await stored();
    expect(await change('FFT__ $a more.txt $n data', 'append')).to.include(doi);
    expect(await change('FFT__ $n data $t DELETE-FILE $v 1 $f .csv')).to.include('DOI');
    await revise();
    expect(await change('FFT__ $n data $t DELETE-FILE $v 1 $f .csv')).to.include(doi);
    expect(await change('FFT__ $n data $t PURGE')).to.include(doi);
    expect(await change('FFT__ $n data $t EXPUNGE')).to.include('DELETE withdraws it');
    expect(await change('FFT__ $n data $t REVERT $v 1')).to.equal('');
    expect((await stored()).versions[0]).to.eql(versions[0]);
    const download = await library.get(`/object/${id}/1/files/data.csv`);
    expect(await download.text()).to.equal(`first ${id}`);
  });

  it("freezes the version's files against METS", async () => {
    const [{ doi }] = await register();
    const before = await stored();
    const mets = /<metadata>(.*)<\/metadata>/s.exec(await served('mets'))![1];
    const bare = mets.replace(
      /<sheaf:doi .*?<\/sheaf:doi>| (CHECKSUM|CHECKSUMTYPE|SIZE)="\w[^"]*"/g,
      '',
    );
    const upload = async (xml: string) =>
      (await library.upload(xml, { mode: 'replace', files: { 'data.csv': 'other' } })).problems;
    const from = (name: string) => bare.replace(/href="[^"]*data\.csv"/, `href="${name}"`);
    expect((await upload(from('data.csv')))[0].message).to.include('other bytes');
    const added = from('more.txt').replaceAll('.csv', '.txt').replaceAll('text/csv', 'text/plain');
    expect((await upload(added))[0].message).to.include(doi);
    await upload(bare.replace(/<(\w+:)?fileSec.*fileSec>|<(\w+:)?fptr [^>]*>/gs, ''));
    const after = await stored();
    expect([after.versions, after.dois]).to.eql([before.versions, before.dois]);
  });

  it('keeps crediting the authors when the record is gone', async () => {
    const [, { doi }] = await register();
    await remove('record');
    await register();
    for (const xml of [agency.dois.get(doi)?.xml, await served('oai_datacite')])
      expect(xml).to.include('>Ψαρρά, Άννα<');
  });

  it('takes a hidden version out of the agency’s search, and leaves the rest', async () => {
    await register();
    await change('FFT__ $a data.csv $o PERFORM_HIDE_PREVIOUS', 'correct', { 'data.csv': 'new' });
    const results = await register();
    expect(results.map(({ state }) => state)).to.eql(['registered', 'findable', 'findable']);
    expect(await served('oai_datacite')).to.not.include(results[0].doi);
  });

  it('keeps the DOIs and bytes of a withdrawn object, and tells harvesters and the agency', async () => {
    const [, { doi }] = await register();
    const files = library.storedFiles();
    expect(await change('FFT__ $n data $t DELETE')).to.equal('');
    await register();
    expect(agencyStates()).to.eql(['registered', 'registered']);
    expect(agency.dois.get(doi)?.xml).to.include('Counts');
    expect(await served('oai_datacite')).to.include('status="deleted"');
    expect((await library.get(`/object/${id}/1/files/data.csv`)).status).to.equal(410);
    expect(library.storedFiles()).to.eql(files);
  });

  it('leads to a page that cites it, and after withdrawal to a tombstone that still does', async () => {
    const results = await register();
    const expectPages = async (status: number) => {
      for (const { doi, url } of results) {
        const page = await fetch(url);
        expect(page.status).to.equal(status);
        expect(page.headers.get('link')).to.include(`<https://doi.org/${doi}>; rel="cite-as"`);
        expect(await page.text())
          .to.include('Ψαρρά')
          .and.include('Counts &lt;b&gt;');
      }
    };
    await expectPages(200);
    await change('FFT__ $n data $t DELETE');
    await expectPages(410);
  });

  it('never publishes the reservation of an object that was withdrawn meanwhile', async () => {
    agency.mishaps.push(answer(200));
    await failure();
    await remove('object');
    await register();
    expect([agencyStates(), await states()].join(' ')).to.equal('draft,draft reserved,reserved');
  });
});
