import { expect } from 'chai';
import { submitOrThrow } from '../../../src/upload/pipeline.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { crawl, html, linkedData, load, openDemoLibrary, ownLinks } from './site.js';

describe('the pages', () => {
  const baseUrl = 'https://library.example.org/below/here';
  let demo: Library;

  before(async () => {
    demo = await openDemoLibrary({ baseUrl });
  });

  it('link only to what exists, below the path of baseUrl', async () => {
    // As a proxy would, which serves nothing outside that path.
    const get = async (path: string) =>
      path.startsWith('/below/here/')
        ? demo.get(path.slice('/below/here'.length))
        : new Response('', { status: 404 });
    const answers = await crawl(get, ['/below/here/']);
    expect(answers.size).to.be.above(100);
    expect([...answers].filter(([, { status }]) => status !== 200).map(([path]) => path)).to.eql(
      [],
    );
  });

  it('follow Accept-Language, unless the reader has switched', async () => {
    const languageOf = async (path: string, headers: Record<string, string>) =>
      /<html lang="(\w+)"/.exec(await html(demo, path, headers))?.[1];
    expect(await languageOf('/', { 'accept-language': 'fr, el-GR;q=0.8, en;q=0.5' })).to.equal(
      'el',
    );
    expect(await languageOf('/?lang=xx', { 'accept-language': 'fr' })).to.equal('en');
    const cookie = (await demo.get('/?lang=el')).headers.get('set-cookie')!;
    expect(cookie).to.include('Path=/below/here;');
    expect(await languageOf('/', { cookie, 'accept-language': 'en' })).to.equal('el');
    expect(await html(demo, '/search?q=meson')).to.include('href="?q=meson&amp;lang=el"');
  });

  it('give a figure the caption that it has in each paper and version', async () => {
    expect(await html(demo, '/record/2')).to.include(
      '<b>Figure 7.</b> The first sight of the meson',
    );
    const [latest, first] = [await html(demo, '/object/2'), await html(demo, '/object/2/1')];
    expect(latest).to.include('<title>The μ⁺μ⁻γ mass spectrum in 9').and.not.include('earlier');
    expect(first).to.include('<title>The μ⁺μ⁻γ mass spectrum in 3').and.include('earlier version');
    expect(first).to.include('src="/below/here/object/2/1/files/fig1.svg"');
  });

  it('describe a data set to machines, by Signposting and JSON-LD', async () => {
    const response = await demo.get('/object/4');
    const file = `${baseUrl}/object/4/2/files/mass-spectrum.csv`;
    expect(response.headers.get('link')?.split(', ')).to.include.members([
      `<${baseUrl}/object/4>; rel="cite-as"`,
      '<https://schema.org/Dataset>; rel="type"',
      '<https://creativecommons.org/publicdomain/zero/1.0/>; rel="license"',
      `<${baseUrl}/api/v1/objects/4>; rel="describedby"; type="application/json"`,
      `<${file}>; rel="item"; type="text/csv"`,
    ]);
    const data = linkedData(await response.text());
    expect(data).to.include({ '@type': 'Dataset', version: 2, datePublished: '2026-03-02' });
    expect(data.distribution[0]).to.include({ contentUrl: file, encodingFormat: 'text/csv' });
    expect(data.isPartOf[0].url).to.equal(`${baseUrl}/record/1`);
  });

  it('cite a paper by its publisher’s DOI, but do not claim that DOI for the page', async () => {
    const library = await openLibrary();
    await load(library, [['0247_ $a 10.5072/a<b> $2 DOI', '245__ $a Published']]);
    const response = await library.get('/record/1');
    expect(response.headers.get('link')?.split(', ')).to.include.members([
      `<${library.origin}/record/1>; rel="cite-as"`,
      '<https://doi.org/10.5072/a%3Cb%3E>; rel="related"',
    ]);
    expect(await response.text()).to.include('</cite>. <a href="https://doi.org/10.5072/a%3Cb%3E"');
  });

  it('answer an unknown address with a page, and a program with text', async () => {
    const paths = `/record/99 /record/1x /record/%00 /object/2/9 /object/2/0 /collection/%E0 /nothing
      /collection/constructor /object/99999999999999999999`;
    for (const path of paths.split(/\s+/)) {
      const response = await demo.get(path, { headers: { accept: 'text/html' } });
      expect(response.status, path).to.equal(404);
      expect(await response.text()).to.include('<h1>There is no such page</h1>');
    }
    expect(await html(demo, '/nothing')).to.equal('Not Found');
    expect((await demo.get('/assets/..%2F..%2Fpackage.json')).status).to.equal(404);
  });

  it('leave a tombstone, which names the item only where a DOI does', async () => {
    const library = await openLibrary();
    await load(library, PAPER_AND_REVIEW, { files: FIGURE_FILES });
    const doi = { doi: '10.5072/figure.1', version: 1, state: 'registered', year: 2026 } as const;
    await submitOrThrow(library.repository, [{ operations: [{ op: 'doi', objectId: 2, doi }] }]);
    const citeAs = '<https://doi.org/10.5072/figure.1>; rel="cite-as"';
    expect((await library.get('/object/2/1')).headers.get('link')).to.include(citeAs);
    const items = [
      { kind: 'object', id: 2 },
      { kind: 'object', id: 3 },
      { kind: 'record', id: 2 },
    ] as const;
    await submitOrThrow(library.repository, [
      { operations: items.map((item) => ({ op: 'delete', item })) },
    ]);
    for (const path of ['/object/2', '/object/2/1', '/object/3', '/record/2'])
      expect((await library.get(path)).status, path).to.equal(410);
    const cited = await html(library, '/object/2/1');
    expect(cited).to.include('Events against time').and.include('doi.org/10.5072/figure.1');
    expect(cited).not.to.include('/files/');
    expect(await html(library, '/object/3')).not.to.include('counts');
    expect(await html(library, '/record/2')).not.to.include('review of invented');
  });

  it('fold 2,876 authors away, and keep the headers small and well-formed', async () => {
    const library = await openLibrary();
    const authors = Array.from(
      { length: 2876 },
      (_, at) => `700__ $a Author ${at} $j ORCID:0000-0000-${1000 + at}-0000`,
    );
    const licence = '540__ $u https://example.org/άδεια>;rel="x"?a=>#<';
    await load(library, [['245__ $a Many', licence, '710__ $g Invented', ...authors]]);
    const response = await library.get('/record/1');
    const links = response.headers.get('link')!;
    expect(links.length).to.be.below(3000);
    for (const link of links.split(', '))
      expect(link).to.match(/^<[^<>"\s]+>; rel="[a-z-]+"(; type="[a-z/]+")?$/);
    const [unfolded, folded] = (await response.text()).split('<main')[1].split('<details');
    expect(unfolded)
      .to.match(/Invented Collaboration[^]*Author 6</)
      .and.not.include('Author 7<');
    expect(folded).to.include('All 2,877 authors').and.include('Author 2875');
  });

  it('show a long book from its first page, and list every page in its contents', async () => {
    const library = await openLibrary();
    const pages = Array.from({ length: 210 }, (_, at) => [
      `FFT__ $a plot.svg $t Plot $n page-${210 - at} $i TMP:${at}`,
      `BRT__ $i TMP:${at} $j TMP:book $t is_part_of $m {"part":{"order":${210 - at}}}`,
    ]);
    await load(library, [['FFT__ $a paper.txt $i TMP:book', ...pages.flat()]], {
      files: FIGURE_FILES,
    });
    const [main, aside] = (await html(library, '/object/1')).split('<aside>');
    expect(/class="caption">.*?(page-\d+)/.exec(main)?.[1]).to.equal('page-1');
    expect(aside.match(/>page-\d+</g)).to.have.length(210);
  });

  it('page through a long result, and take any page number', async () => {
    const library = await openLibrary();
    await load(
      library,
      Array.from({ length: 45 }, (_, at) => [`245__ $a Paper ${at}`]),
    );
    const records = new Set<string>();
    let path: string | undefined = '/search?q=paper&type=record';
    while (path) {
      const page: string = await html(library, path);
      for (const link of ownLinks(page)) if (link.startsWith('/record/')) records.add(link);
      path = ownLinks(/<a rel="next"[^>]*>/.exec(page)?.[0] ?? '')[0];
    }
    expect(records.size).to.equal(45);
    for (const page of ['0', '-1', 'x', '9999999', '1e99'])
      expect((await library.get(`/search?page=${page}`)).status, page).to.equal(200);
  });

  it('explore every verb, with its errors and its next page', async () => {
    const explore = (query: string) => html(demo, `/explore?${query}`);
    expect(await explore('')).to.include(`<dd>${baseUrl}/oai</dd>`);
    expect(await explore('verb=ListSets')).to.include('<h3>Field notebooks</h3>');
    expect(await explore('verb=ListMetadataFormats&identifier=')).to.include('<h3>mets</h3>');
    expect(await explore('verb=ListRecords&lang=en')).to.include('<b>badArgument</b>');
    expect(await explore('verb=%00')).to.include('<b>badVerb</b>');
    const record = await explore(
      'verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:sheaf.example.org:2',
    );
    expect(record).to.include('<dt>title</dt><dd>Invented mesons: a review</dd>');
    expect(record).to.include('&lt;dc:title&gt;</span>Invented mesons: a review<');
    const first = await explore('verb=ListIdentifiers&metadataPrefix=oai_dc&set=&from=');
    const [next] = ownLinks(/<a rel="next"[^>]*>/.exec(first)![0]);
    const headings = (first + (await explore(next.split('?')[1]))).match(/<h3>oai:[^<]*/g);
    expect(new Set(headings).size).to.equal(20);
  });
});
