import { expect } from 'chai';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { TASK_HANDLERS } from '../../../src/app/background.js';
import { startWorker } from '../../../src/tasks/worker.js';
import { openBrowser, openTab, type Tab } from '../../support/browser.js';
import { marcxml } from '../../support/marcxml.js';
import { FIGURE_FILES } from '../../support/paper.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { cleanUpLater } from '../../support/scratch.js';
import { load, newToken, openDemoLibrary } from './site.js';

describe('the pages in a browser', () => {
  let browser: Browser;
  let demo: Library;
  let tab: Tab;

  async function open(library: Library, path: string, options?: BrowserContextOptions) {
    tab = await openTab(browser, library.origin, options);
    await tab.page.goto(path);
    return tab.page;
  }

  async function follow(page: Page, name: string | RegExp, role: 'link' | 'button' = 'link') {
    const control = page.getByRole('main').getByRole(role, { name }).first();
    await Promise.all([page.waitForEvent('load'), control.click()]);
  }

  async function signIn(page: Page, library: Library) {
    await page.getByLabel('Token').fill((await newToken(library)).secret);
    await follow(page, 'Sign in', 'button');
  }

  const heading = (page: Page) => page.locator('h1').innerText();
  const drawnWidth = (page: Page) =>
    page.locator('.plate.full img').evaluate((image: any) => image.naturalWidth);

  before(async function () {
    browser = await openBrowser(this);
    demo = await openDemoLibrary();
  });

  afterEach(async () => {
    await tab.page.context().close();
    expect(tab.mishaps).to.eql([]);
  });

  it('leads from a search to a paper, its figure and the data, without JavaScript', async () => {
    const page = await open(demo, '/', { javaScriptEnabled: false });
    await page.getByRole('searchbox').fill('OBSERVATION meson');
    await follow(page, 'Search', 'button');
    await follow(page, /^Observation of an invented meson/);
    expect(await page.locator('h1 .katex').count()).to.equal(1);
    await follow(page, /^Figure 1\./);
    expect(await drawnWidth(page)).to.equal(640);
    expect(await page.locator('main').innerText()).to.include('Invented mesons: a review');
    await follow(page, /^Data set · v2/);
    expect(await heading(page)).to.equal('Mass spectrum of the invented meson');
    expect(await page.getByRole('columnheader').allInnerTexts()).to.include('candidates');
    expect(await page.locator('tbody tr').count()).to.equal(40);
  });

  it('pages through the notebook across its chapters, and keeps to Greek once switched', async () => {
    const page = await open(demo, '/');
    await follow(page, 'Field notebooks');
    await follow(page, /A week on Anemonisi/);
    await Promise.all([page.waitForEvent('load'), page.getByText('Ελληνικά').click()]);
    expect(await heading(page)).to.equal('Μια εβδομάδα στο Ανεμονήσι');
    const titles = await page.locator('.contents ol ol ol a').allInnerTexts();
    expect(titles).to.have.length(6);
    await follow(page, titles[0]);
    const seen = [await heading(page)];
    while ((await page.locator('[rel=next]').count()) > 0) {
      await follow(page, 'Επόμενο');
      seen.push(await heading(page));
    }
    expect(seen).to.eql(titles);
    expect(await drawnWidth(page)).to.be.above(0);
    expect(await page.locator('.facts').first().innerText()).to.include('Ο όρμος');
  });

  it('can be used by keyboard alone', async () => {
    const page = await open(demo, '/');
    for (const key of ['Tab', 'Enter', 'Tab']) await page.keyboard.press(key);
    await page.keyboard.type('galaxies');
    await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
    expect(await page.locator('h3').first().innerText()).to.include('40 invented galaxies');
  });

  it('fits a small phone, in the language with the longer words', async () => {
    const page = await open(demo, '/admin', { viewport: { width: 320, height: 640 } });
    await signIn(page, demo);
    const paths = `/?lang=el /search?q=meson /collection/notebooks /record/1 /record/5 /object/2
      /object/4 /object/5 /explore?verb=ListRecords&metadataPrefix=mets /admin /admin/upload`;
    for (const path of paths.split(/\s+/)) {
      await page.goto(path);
      expect(await page.evaluate('document.documentElement.scrollWidth'), path).to.equal(320);
    }
  });

  it('uploads a change for review, follows its task, and accepts it', async () => {
    const library = await openLibrary();
    await load(library, [['245__ $a A first title']]);
    const page = await open(library, '/admin/upload');
    await signIn(page, library);
    const file = (name: string, text: string) => ({
      name,
      mimeType: '',
      buffer: Buffer.from(text),
    });
    const change = marcxml(['001 1', '245__ $a A better title', 'FFT__ $a paper.txt']);
    await page.locator('[name=file]').setInputFiles(file('change.xml', change));
    await page.locator('[name=parts]').setInputFiles(file('paper.txt', 'Invented text.'));
    await page.getByLabel('correct').check();
    await page.getByLabel('Hold everything').check();
    await follow(page, 'Upload', 'button');
    expect(await page.locator('.rows .badge').innerText()).to.equal('queued');
    cleanUpLater(startWorker(library.repository, TASK_HANDLERS, []).stop);
    await page.getByRole('link', { name: 'Review 1' }).waitFor();
    await follow(page, 'Go to the review queue');
    await follow(page, 'A better title');
    expect(await page.locator('del').allInnerTexts()).to.eql(['245__ $a A first title']);
    expect(await page.locator('ins').allInnerTexts()).to.include('245__ $a A better title');
    expect(await library.fields(1)).to.eql(['245__ $a A first title']);
    await follow(page, 'Accept', 'button');
    expect(await page.getByRole('status').innerText()).to.equal('Entry 1 was accepted.');
    expect(await library.fields(1)).to.eql(['245__ $a A better title']);
    expect(await (await library.get('/record/1/files/paper.txt')).text()).to.equal(
      'Invented text.',
    );
  });

  it('shows markup from any field as text', async () => {
    const markup = `"'></title></script></svg><img src=x onerror=alert(1) class=planted>&amp;`;
    const formula = String.raw`$\href{javascript:alert(1)}{x}\htmlClass{planted}{y}\text{<b class=planted>}$`;
    const info = JSON.stringify({ figure: { caption: markup + formula, number: markup } });
    const library = await openLibrary('SQLite', {
      repository: { name: markup },
      collections: { all: { name: markup, description: markup, match: { '245$a': markup } } },
    });
    const tags = ['037', '100', '246', '500', '520', '540', '653'];
    const fields = [
      `245__ $a ${markup}`,
      ...tags.map((tag) => `${tag}__ $a ${markup} $u javascript:alert(1)`),
      '8564_ $u JavaScript:alert(1) $y A link',
      `8564_ $u https://example.org/${markup} $y ${markup}`,
      'FFT__ $a paper.txt $i TMP:paper',
      `FFT__ $a plot.svg $t Plot $i TMP:plot $n "'><i class=planted>`,
      'FFT__ $a cells.csv $t Data',
      `BRT__ $i TMP:plot $j TMP:paper $t is_extracted_from $m ${info}`,
    ];
    const files = { ...FIGURE_FILES, 'paper.txt': markup, 'cells.csv': `a\n<i class=planted>` };
    await load(library, [fields], { files });
    await load(library, [['001 1', `245__ $a ${markup}!`]], { mode: 'correct', hold: true });
    const page = await open(library, '/admin');
    await signIn(page, library);
    const text = encodeURIComponent(markup);
    const paths = `/ /search?q=${text} /search?type=${text}&collection=${text} /collection/all
      /object/1 /object/2 /object/3 /explore?verb=ListRecords&metadataPrefix=mets
      /explore?verb=GetRecord&identifier=${text} /admin/review /admin/review/1 /record/1`;
    for (const path of paths.split(/\s+/)) {
      expect((await page.goto(path))?.status(), path).to.equal(200);
      expect(await page.locator('.planted, [href^="javascript" i]').count(), path).to.equal(0);
    }
    expect(await heading(page)).to.equal(markup);
    expect(await page.title()).to.equal(`${markup} · ${markup}`);
    expect(await page.locator('.caption').innerText()).to.include(`Figure ${markup}. ${markup}`);
    const json = await page.locator('[type="application/ld+json"]').textContent();
    expect(JSON.parse(json!).name).to.equal(markup);
  });
});
