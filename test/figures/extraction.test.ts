import { expect } from 'chai';
import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { attachFigures, type FigureRequest } from '../../src/figures/extraction.js';
import { encodingName } from '../../src/model/versions.js';
import { liftEndedEmbargoes } from '../../src/upload/embargoes.js';
import { submitOrThrow } from '../../src/upload/pipeline.js';
import { describeOnBoth } from '../support/databases.js';
import { failureOf } from '../support/failures.js';
import { needProgram, needShared, sharedPath } from '../support/needs.js';
import { openLibrary, type Library } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';
import { EPS, figure, fileOf, paper, pdfOf, svg, tarOf, tex, type Contents } from './sources.js';

const NOTHING = { created: 0, updated: 0, unchanged: 0, detached: 0 };
const TWO = {
  'p.tex': paper(tex`See Fig.~\ref{a}. ${figure('a', 'Red')} ${figure('b', 'Blue')}`),
  'a.svg': svg('red'),
  'b.svg': svg('blue'),
};
const PANELS = {
  ...TWO,
  'p.tex': paper(tex`\begin{figure}\subfloat[Left\label{l}]{\includegraphics{a}}
    \subfloat[Right]{\includegraphics{b}}\caption{Both.}\label{both}\end{figure}`),
};

async function withVariable<T>(name: string, value: string, work: () => Promise<T>) {
  const before = process.env[name];
  process.env[name] = value;
  try {
    return await work();
  } finally {
    if (before === undefined) delete process.env[name];
    else process.env[name] = before;
  }
}

describeOnBoth('storing the figures of a paper', (engine) => {
  let library: Library;
  let id = 0;
  let warnings: string[];
  before(async () => void (library = await openLibrary(engine)));
  beforeEach(() => void (warnings = []));

  async function change(fields: string[], files = {}) {
    const report = await library.upload([[`001 ${id}`, ...fields]], { mode: 'correct', files });
    expect(report.problems).to.eql([]);
  }
  async function newPaper(fft: string | null = '$a text.txt', files = {}) {
    const fields = [`245__ $a Paper ${++id}`, ...(fft ? [`FFT__ ${fft}`] : [])];
    const report = await library.upload([fields], { files: { 'text.txt': 'First', ...files } });
    expect(report.created).to.equal(1);
  }
  async function extract(source: Contents | string, more: Partial<FigureRequest> = {}) {
    const archive = typeof source === 'string' ? source : fileOf(gzipSync(await tarOf(source)));
    const warn = (message: string) => warnings.push(message);
    return attachFigures(library.repository, { recordId: id, archive, warn, ...more });
  }
  const names = async () => (await library.record(id)).attachments.map(({ name }) => name);
  const attached = async (name: string) =>
    (await library.record(id)).attachments.find((one) => one.name === name)!.view;
  const encodings = async (name: string) =>
    (await attached(name)).object.versions.map(({ files }) => files.map(encodingName).join(' '));
  const extractions = async (name: string) =>
    (await attached(name)).relations.filter(({ type }) => type === 'is_extracted_from');
  const pins = async (name: string) =>
    (await extractions(name)).map(({ from, to }) => [from.version, to.version]);
  const statuses = (name: string) =>
    Promise.all(
      ['.svg', '.png', '.png?subformat=icon'].map(
        async (end) => (await library.get(`/record/${id}/files/${name}${end}`)).status,
      ),
    );
  const served = async () =>
    (await library.oai('verb=ListRecords&metadataPrefix=mets')).replace(
      /<responseDate>.*?<\/responseDate>/,
      '',
    );

  it('makes each image a figure with its original, a PNG and a thumbnail', async () => {
    await newPaper();
    expect(await extract(TWO)).to.eql({ ...NOTHING, created: 2 });
    expect(await attached('a')).to.deep.nested.include({ title: 'Red', 'object.type': 'figure' });
    const download = async (name: string) =>
      Buffer.from(await (await library.get(`/record/${id}/files/${name}`)).arrayBuffer());
    expect(String(await download('a.svg'))).to.equal(svg('red'));
    const png = await sharp(await download('a.png')).metadata();
    const icon = await sharp(await download('a.png?subformat=icon')).metadata();
    expect([png.format, png.width, icon.format, icon.width]).to.eql(['png', 1600, 'png', 400]);
    expect(await library.getRecord(id))
      .to.include('"y">00000 Red<')
      .and.include('"y">00001 Blue<');
    expect(warnings).to.eql([]);
  });

  it('keeps what the paper says, and where, on the relation to its full text', async function () {
    for (const program of ['gs', 'pdftotext']) needProgram(this, program);
    await newPaper('$a text.pdf', { 'text.pdf': pdfOf([[], [[300, 'Figure 1: Red']]]) });
    await extract(TWO);
    const [{ to, info }] = await extractions('a');
    expect(to).to.eql({ objectId: (await attached('text')).object.id, version: 1 });
    const { position, ...said } = info.figure as Record<string, Record<string, number>>;
    expect(said).to.eql({
      ...{ index: 0, file: 'a.svg', label: 'a', number: '1', caption: 'Red', page: 2 },
      citingSentences: ['See Fig.~1.'],
    });
    expect(position.x).to.equal(72);
    expect(300).to.be.within(position.y, position.y + position.height);
    expect((await extractions('b'))[0].info.figure).to.not.have.any.keys('page', 'position');
  });

  it('makes panels subfigures of their figure', async () => {
    await newPaper();
    expect(await extract(PANELS)).to.eql({ ...NOTHING, created: 2 });
    const whole = await attached('figure-1');
    const panels = whole.relations.filter(({ type }) => type === 'is_subfigure_of');
    expect(panels.map(({ from, to }) => [from.objectId, to.objectId])).to.eql([
      [(await attached('a')).object.id, whole.object.id],
      [(await attached('b')).object.id, whole.object.id],
    ]);
    expect(whole.title).to.equal('Both.');
    const said = { label: 'l', number: '1a', caption: 'Both. (a) Left' };
    expect((await extractions('a'))[0].info.figure).to.include(said);
    const page = await (await library.get(`/object/${whole.object.id}`)).text();
    expect(page).to.include('<b>Figure.</b> (a) Left<');
  });

  it('changes nothing in a second run, with or without a full text', async () => {
    const archive = fileOf(await tarOf(PANELS));
    for (const fft of ['$a text.txt', null]) {
      await newPaper(fft);
      await extract(archive);
      const before = await served();
      library.skip(5);
      expect(await extract(archive)).to.eql({ ...NOTHING, unchanged: 2 });
      expect(await served()).to.equal(before);
    }
    const [{ to }] = await extractions('a');
    expect(to.objectId).to.equal((await attached('source')).object.id);
  });

  it('makes one set of figures when two runs race', async () => {
    await newPaper();
    const counts = await Promise.all([extract(TWO), extract(TWO)]);
    expect(counts.map(({ created }) => created).sort()).to.eql([0, 2]);
    expect(await names()).to.eql(['text', 'a', 'b']);
  });

  it("follows kept, changed, new and dropped figures into the paper's next version", async () => {
    await newPaper();
    const first = { ...TWO, 'c.svg': svg('gray') };
    await extract({ ...first, 'p.tex': paper(['a', 'b', 'c'].map((x) => figure(x, x)).join('')) });
    const dropped = (await attached('c')).object.id;
    await change(['FFT__ $a text.txt'], { 'text.txt': 'Second' });
    const counts = await extract({
      'p.tex': paper(figure('n', 'New') + figure('moved', 'Reworded', 'x') + figure('b', 'b')),
      ...{ 'n.svg': svg('pink'), 'moved.svg': svg('red'), 'b.svg': svg('navy') },
    });
    expect(counts).to.eql({ created: 1, updated: 1, unchanged: 1, detached: 1 });
    expect(await names()).to.eql(['text', 'a', 'b', 'n']);
    expect((await pins('a')).join(' ')).to.equal('1,1 1,2');
    expect((await pins('b')).join(' ')).to.equal('1,1 2,2');
    expect(await encodings('b')).to.eql(['.png .png;icon .svg', '.png .png;icon .svg']);
    expect(await library.getRecord(id))
      .to.include('>00001 Reworded<')
      .and.not.include('>00000 a<');
    expect((await library.object(dropped)).relations).to.have.length(1);

    await extract({ ...first, 'p.tex': paper(figure('c', 'Back')) });
    expect((await attached('c')).object.id).to.equal(dropped);
  });

  it('tells a new figure from a dropped one whose file name it took', async () => {
    await newPaper();
    await extract(TWO);
    const next = { 'p.tex': paper(figure('a', 'Other', 'other')), 'a.svg': svg('green') };
    expect(await extract(next)).to.eql({ ...NOTHING, created: 1, detached: 2 });
  });

  it('leaves uploaded and deleted figures alone', async () => {
    await newPaper();
    await change(['FFT__ $a a.svg $t Plot'], { 'a.svg': svg('black') });
    await extract(TWO);
    const item = { kind: 'object', id: (await attached('b')).object.id } as const;
    await submitOrThrow(library.repository, [{ operations: [{ op: 'delete', item }] }]);
    expect(await extract(TWO)).to.eql({ ...NOTHING, unchanged: 1 });
    expect(await names()).to.eql(['text', 'a', 'a-2']);
    expect(await encodings('a')).to.eql(['.svg']);
  });

  it('does not undo a version that a cataloguer uploaded', async () => {
    await newPaper();
    await extract(TWO);
    await change(['FFT__ $a a.svg'], { 'a.svg': svg('orange') });
    expect(await extract(TWO)).to.eql({ ...NOTHING, unchanged: 2 });
    expect(await encodings('a')).to.eql(['.png .png;icon .svg', '.svg']);
  });

  it("gives figures the paper's restriction", async () => {
    await newPaper('$a text.txt $r staff');
    await extract(TWO);
    expect(await statuses('a')).to.eql([401, 401, 401]);
  });

  it("follows later changes in the paper's access, but keeps a figure's own", async () => {
    await newPaper();
    await extract(TWO);
    await change(['FFT__ $n b $r own']);
    await change(['FFT__ $n text $r staff']);
    expect(await statuses('a')).to.eql([401, 401, 401]);
    await change(['FFT__ $n text $r embargo:2001-01-01']);
    await liftEndedEmbargoes(library.repository);
    await extract(TWO);
    expect([await statuses('a'), await statuses('b')].join(' ')).to.equal(
      '200,200,200 401,401,401',
    );
    await change(['FFT__ $n text $f .txt $o HIDDEN']);
    expect(await statuses('a')).to.eql([404, 404, 404]);
  });

  it("follows a source's licence where the archive stands in for the full text", async () => {
    await newPaper(null);
    const archive = fileOf(await tarOf(TWO));
    await extract(archive, { source: 'arxiv', restriction: 'licence' });
    await extract(archive);
    expect(await statuses('a')).to.eql([401, 401, 401]);
    await extract(archive, { source: 'arxiv', restriction: '' });
    expect(await statuses('a')).to.eql([200, 200, 200]);
  });

  it('shows nothing of the figures of a hidden paper', async () => {
    await newPaper('$a text.txt $o HIDDEN');
    await extract({ ...PANELS, 'p.tex': PANELS['p.tex'].replace('Both', 'Secret') });
    expect(await statuses('a')).to.eql([404, 404, 404]);
    expect(await served()).to.not.include('Secret');
  });

  it('keeps an original that cannot be drawn, and draws it when it can', async function () {
    needProgram(this, 'gs');
    await newPaper();
    const source = { 'p.tex': TWO['p.tex'], 'a.eps': EPS, 'b.eps': `${EPS}% other` };
    await withVariable('PATH', scratchFolder(), () => extract(source));
    expect(warnings).to.eql([
      'PostScript images are kept without a PNG: Ghostscript is not installed',
    ]);
    expect(await encodings('a')).to.eql(['.eps']);
    await extract(source);
    expect(await encodings('a')).to.eql(['.eps .png .png;icon']);
  });

  it('loses only the images that are broken', async () => {
    await newPaper();
    const body = ['a', 'empty', 'junk', 'absent'].map((name) => figure(name, name)).join('');
    await extract({ ...TWO, 'p.tex': paper(body), 'empty.png': '', 'junk.png': 'junk' });
    expect(await names()).to.eql(['text', 'a', 'junk']);
    for (const name of ['empty', 'junk', 'absent']) expect(warnings.join()).to.include(name);
  });

  it('stores an image that is shown twice, and characters that a database refuses', async () => {
    await newPaper();
    const body = ' '.repeat(600) + figure('a', 'Nul \0 <b>&amp;') + figure('a', 'Again', 'again');
    expect(await extract({ ...TWO, 'p.tex': paper(body) })).to.include({ created: 2 });
    expect(await extract({ ...TWO, 'p.tex': paper(body) })).to.include({ unchanged: 2 });
    expect(await library.getRecord(id)).to.include('&lt;b&gt;&amp;amp;');
  });

  it('changes nothing and leaves no scratch files when the source is unusable', async () => {
    await newPaper();
    await extract(TWO);
    const [before, scratch] = [await served(), scratchFolder()];
    const cut = fileOf(gzipSync(await tarOf(TWO)).subarray(0, 90));
    const [pdf, page] = [fileOf('%PDF-1.4'), fileOf('<html>Try again later</html>')];
    await withVariable('TMPDIR', scratch, async () => {
      expect((await failureOf(extract(cut)))?.message).to.include('damaged');
      expect((await failureOf(extract(page)))?.message).to.include('neither tar');
      expect((await failureOf(extract(pdf, { recordId: 999 })))?.message).to.include('no record');
      expect(await extract(pdf)).to.eql(NOTHING);
      expect(await extract({ 'index.html': 'No TeX' })).to.eql(NOTHING);
    });
    expect(await served()).to.equal(before);
    expect(readdirSync(scratch).filter((name) => name.startsWith('sheaf-figures'))).to.eql([]);
  });

  it('stores the images of the arXiv samples', async function () {
    needShared(this, 'samples');
    const found = [];
    for (const name of ['1508.03176v1', '0804.1873', '1605.03959', 'wrong_unicode_path']) {
      await newPaper();
      const archive = sharedPath('samples', 'arxiv-src', `${name}.tar.gz`);
      // Without Ghostscript: drawing is tested above, and would take most of the time.
      found.push((await withVariable('PATH', scratchFolder(), () => extract(archive))).created);
    }
    expect(found).to.eql([22, 1, 0, 1]);
    expect(await library.getRecord(id)).to.include('>00000 słodki kociak!<');
  });
});
