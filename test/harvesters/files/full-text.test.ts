import { expect } from 'chai';
import { gzipSync } from 'node:zlib';
import { harvest, type ForegroundHarvestOptions } from '../../../harvesters/run/foreground.js';
import { queueHarvest } from '../../../harvesters/sources/status.js';
import { startBackground } from '../../../src/app/background.js';
import type { Report } from '../../../src/model/report.js';
import { countWaitingDownloads } from '../../../src/storage/downloads.js';
import { listTasks } from '../../../src/storage/tasks.js';
import { cancelTask } from '../../../src/tasks/queue.js';
import { figure, paper, svg, tarOf } from '../../figures/sources.js';
import { sheaf, startSheaf, until } from '../../support/cli.js';
import { describeOnBoth, type Engine } from '../../support/databases.js';
import { openLibrary } from '../../support/repository.js';
import { cleanUpLater, serveOnLoopback } from '../../support/scratch.js';
import { scratchFile } from '../harvesting.js';
import { CLOSED, OPEN, openArxiv, status, type Paper } from './arxiv.js';

const messages = ({ problems }: Report) =>
  problems.map((one) => `${one.severity}: ${one.message}`).join('\n');

async function setUp(papers: Partial<Paper>[], settings: object = {}, engine?: Engine) {
  const arxiv = await openArxiv(...papers);
  const sources = { arxiv: { url: arxiv.url, prefix: 'arXiv', files: true, ...settings } };
  const library = await openLibrary(engine, { sources });
  const { repository } = library;
  const attached = async (id = 1) => (await library.record(id))?.attachments ?? [];
  return {
    arxiv,
    library,
    attached,
    flags: ['--config', scratchFile('sheaf.yaml', { sources })],
    run: (options?: ForegroundHarvestOptions) => harvest(repository, 'arxiv', options),
    /** The restriction of each version of the full text. */
    access: async (id = 1) =>
      (await attached(id))[0]?.view.object.versions.map(
        ({ files }) => files[0].restriction ?? 'open',
      ),
    waiting: () => countWaitingDownloads(repository.database.sql, 'arxiv'),
    tasks: () => listTasks(repository.database.sql, { kind: 'download' }),
    async serve() {
      const background = await startBackground(repository);
      cleanUpLater(() => background.stop());
    },
  };
}

describeOnBoth('harvested full texts', (engine) => {
  it('are attached, and restricted unless their licence is open', async () => {
    const { library, run } = await setUp([{}, { licence: CLOSED }], {}, engine);
    expect(await run()).to.deep.include({ created: 2, updated: 0, problems: [] });
    expect(await (await library.get('/record/1/files/2001.00001.pdf')).text()).to.equal(
      '%PDF-1.4 0',
    );
    expect((await library.get('/record/2/files/2001.00002.pdf')).status).to.equal(401);
  });

  it('are fetched again only for a changed record, and stored again only when they differ', async () => {
    const { arxiv, run, access } = await setUp([{}], {}, engine);
    await run();
    await run();
    await run({ full: true });
    expect(arxiv.downloads).to.have.length(1);
    arxiv.revise({});
    await run();
    expect([arxiv.downloads.length, await access()]).to.deep.equal([2, ['open']]);
    arxiv.revise({ pdf: '%PDF-1.4 revised' });
    await run();
    expect(await access()).to.deep.equal(['open', 'open']);
    await run({ ids: ['oai:arXiv.org:2001.00001'] });
    expect(arxiv.downloads).to.have.length(4);
  });

  it('that fail are reported, cost no metadata and no other file, and come with the next run', async () => {
    const { arxiv, run, access, waiting } = await setUp([{ pdf: status(500) }, {}], {}, engine);
    const report = await run();
    expect(report.created).to.equal(2);
    expect(messages(report)).to.match(/^error: .*answered 500; it will be tried again$/);
    expect(report.problems[0].identifier).to.equal('oai:arXiv.org:2001.00001');
    expect([await access(1), await access(2)]).to.deep.equal([undefined, ['open']]);
    arxiv.papers[0].pdf = '%PDF-1.4 at last';
    expect(messages(await run())).to.equal('');
    expect([await access(1), await waiting()]).to.deep.equal([['open'], 0]);
  });

  it('that fail are tried again by a server when their wait is over', async () => {
    const { arxiv, library, run, access, serve } = await setUp([{ pdf: status(500) }], {}, engine);
    await run();
    arxiv.papers[0].pdf = '%PDF-1.4 at last';
    library.skip(61);
    await serve();
    expect(await until(access)).to.deep.equal(['open']);
  });
});

describe('a harvested full text', () => {
  it('opens with its licence, which opens no earlier version', async () => {
    const { arxiv, run, access } = await setUp([{ licence: CLOSED }]);
    await run();
    arxiv.revise({ pdf: '%PDF-1.4 second' });
    await run();
    arxiv.revise({ licence: OPEN });
    await run();
    expect(await access()).to.deep.equal(['licence', 'open']);
  });

  it('closes with its licence, even if the download fails', async () => {
    const { arxiv, run, access } = await setUp([{}]);
    await run();
    arxiv.revise({ licence: CLOSED, pdf: status(500) });
    await run();
    expect(await access()).to.deep.equal(['licence']);
  });

  it("keeps a cataloguer's version and restriction", async () => {
    const { arxiv, library, run, access } = await setUp([{}]);
    await run();
    const files = { 'better.pdf': '%PDF-1.4 corrected' };
    await library.upload([['001 1', 'FFT__ $a better.pdf $n 2001.00001 $r staff']], {
      mode: 'correct',
      files,
    });
    arxiv.revise({ title: 'Another title' });
    await run();
    expect(await access()).to.deep.equal(['staff', 'staff']);
    arxiv.revise({ pdf: '%PDF-1.4 revised' });
    await run();
    expect(await access()).to.deep.equal(['staff', 'staff', 'staff']);
  });

  const WRONG: [string, Paper['pdf'], RegExp][] = [
    ['a web page', '\n<!DOCTYPE html><html>Please log in</html>', /gave a web page/],
    ['empty', '', /is empty/],
    [
      'cut short',
      (response) =>
        response.writeHead(200, { 'content-length': 99 }).write('%PDF', () => response.destroy()),
      /cannot fetch/,
    ],
  ];
  for (const [name, pdf, message] of WRONG) {
    it(`is not stored when it is ${name}`, async () => {
      const { library, run } = await setUp([{ pdf }]);
      expect(messages(await run())).to.match(message);
      expect(library.storedFiles()).to.deep.equal([]);
    });
  }

  it('is not followed to another private address', async () => {
    let wasAsked = false;
    const other = await serveOnLoopback((_, response) => ((wasAsked = true), response.end('%PDF')));
    const { run } = await setUp([{ pdf: status(302, { location: other }) }]);
    expect(messages(await run())).to.contain('error: cannot fetch');
    expect(wasAsked).to.equal(false);
  });

  it('is forgotten when its record is deleted', async () => {
    const { arxiv, run, waiting } = await setUp([{ pdf: status(404) }]);
    await run();
    arxiv.revise({ deleted: true });
    expect([messages(await run()), await waiting(), arxiv.downloads.length]).to.deep.equal([
      '',
      0,
      1,
    ]);
  });

  it('waits for review with its record', async () => {
    const { arxiv, library, run, access, flags } = await setUp([{}], { review: true });
    expect(await run()).to.deep.include({ held: 1, problems: [] });
    expect(arxiv.downloads).to.have.length(0);
    await sheaf(['review', 'accept', '1', ...flags], library);
    await run();
    expect(await access()).to.deep.equal(['open']);
    arxiv.revise({ title: 'Revised', pdf: '%PDF-1.4 revised' });
    await run();
    expect(await access()).to.deep.equal(['open']);
  });

  it('is given up in the end, and the webhook hears of it', async () => {
    let calls = 0;
    const webhook = await serveOnLoopback((_, response) => response.end(String(calls++)));
    const { run, waiting } = await setUp([{ pdf: status(404) }], { webhook });
    for (let failures = 1; failures < 12; failures++)
      expect(messages(await run())).to.contain('tried again');
    expect(messages(await run())).to.contain('given up');
    expect([await waiting(), calls]).to.deep.equal([0, 1]);
  });
});

describe("a source's downloads", () => {
  it('keep its delay, and a short Retry-After', async () => {
    const { arxiv, run } = await setUp([{}, {}], { delaySeconds: 0.1 });
    arxiv.papers[0].pdf = (response) => {
      arxiv.papers[0].pdf = '%PDF-1.4';
      status(503, { 'retry-after': '0.3' })(response);
    };
    expect(messages(await run())).to.equal('');
    const gaps = arxiv.downloads.slice(1).map(({ time }, at) => time - arxiv.downloads[at].time);
    expect(gaps).to.have.length(2);
    expect(Math.min(...gaps)).to.be.at.least(95);
    expect(Math.max(...gaps)).to.be.at.least(295);
  });

  it('all wait when the source asks for a long rest', async () => {
    const pdf = status(429, { 'retry-after': '7200' });
    const { arxiv, run } = await setUp([{ pdf }, { pdf }]);
    for (let runs = 0; runs < 2; runs++)
      expect(messages(await run())).to.match(/wait 7200 s\n.*downloads left: 2/);
    expect(arxiv.downloads).to.have.length(1);
  });

  it('stop when the source refuses one after another', async () => {
    const { arxiv, run } = await setUp(Array(25).fill({ pdf: status(403) }));
    expect(messages(await run())).to.contain('20 downloads failed in a row');
    expect(arxiv.downloads).to.have.length(20);
  });

  it('survive a killed harvester', async () => {
    const { arxiv, library, flags, access } = await setUp([{ pdf: () => {} }, { pdf: () => {} }]);
    const killed = startSheaf(['harvest', 'arxiv', ...flags], library);
    await until(() => arxiv.downloads.length > 0);
    await killed.stop('SIGKILL');
    for (const one of arxiv.papers) one.pdf = '%PDF-1.4';
    expect((await sheaf(['harvest', 'arxiv', ...flags], library)).code).to.equal(0);
    expect([await access(1), await access(2)]).to.deep.equal([['open'], ['open']]);
  });

  it('do not hold up the next harvest, and once cancelled go on only after it', async () => {
    const { arxiv, library, serve, tasks, access } = await setUp([{ pdf: () => {} }]);
    const { repository } = library;
    await serve();
    await queueHarvest(repository, 'arxiv');
    await until(() => arxiv.downloads.length > 0);
    arxiv.revise({ title: 'Revised', pdf: '%PDF-1.4' });
    await queueHarvest(repository, 'arxiv');
    await until(async () => (await library.fields(1)).join().includes('Revised'));
    await cancelTask(repository, (await tasks())[0].id);
    await queueHarvest(repository, 'arxiv');
    expect(await until(access)).to.deep.equal(['open']);
  });
});

describe('harvested figures', () => {
  const eprint = async (colour: string) =>
    gzipSync(
      await tarOf({
        'main.tex': paper(figure('plot', 'An invented plot')),
        'plot.svg': svg(colour),
      }),
    );

  it('are in ListRecords after a scheduled harvest', async () => {
    const settings = { figures: true, schedule: '* * * * * *' };
    const { library, serve } = await setUp([{ eprint: await eprint('red') }], settings);
    await serve();
    const list = await until(async () => {
      const xml = await library.oai('verb=ListRecords&metadataPrefix=mets&set=objects:figure');
      return xml.includes('<record>') && xml;
    });
    expect(list).to.contain('An invented plot').and.contain('is_extracted_from');
  });

  it('wait for the version of the full text that they belong to, and share its restriction', async () => {
    const { arxiv, run, attached } = await setUp(
      [{ licence: CLOSED, eprint: await eprint('red') }],
      { figures: true },
    );
    await run();
    arxiv.revise({ pdf: status(500), eprint: await eprint('blue') });
    await run();
    expect((await attached())[1].view.object.versions).to.have.length(1);
    arxiv.papers[0].pdf = '%PDF-1.4 revised';
    await run();
    const { object, relations } = (await attached())[1].view;
    expect(relations.map(({ from, to }) => [from.version, to.version])).to.deep.equal([
      [1, 1],
      [2, 2],
    ]);
    expect(object.versions[1].files[0].restriction).to.equal('licence');
  });

  it('that cannot be had cost neither the record nor its full text', async () => {
    const broken = (await eprint('red')).subarray(0, 40);
    const { run, access, waiting } = await setUp([{ eprint: broken }, { eprint: status(500) }], {
      figures: true,
    });
    expect(messages(await run()))
      .to.match(/^warning: no figures were taken/m)
      .and.match(/^error: .*e-print.*500/m);
    expect([await access(1), await access(2), await waiting()]).to.deep.equal([
      ['open'],
      ['open'],
      1,
    ]);
  });
});
