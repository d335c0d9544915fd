import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { chromium, type Page } from 'playwright-core';
import { needProgram } from '../support/needs.js';
import { openLibrary, type Library } from '../support/repository.js';
import { cleanUpLater, serveOnLoopback } from '../support/scratch.js';

const MARK = 'document.documentElement.setAttribute("ran", "yes")';
const SCRIPT = `<script>${MARK}</script>`;
const XHTML = `<html xmlns="http://www.w3.org/1999/xhtml"><body>${SCRIPT}</body></html>`;
const FILES = {
  'a.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20">${SCRIPT}</svg>`,
  'b.html': XHTML,
  'c.xhtml': XHTML,
  'd.xml': XHTML,
  'e.js': MARK,
  'paper.pdf': readFileSync(new URL('../../config/demo/preprints/review.pdf', import.meta.url)),
  'false.pdf': XHTML,
};

describe('uploaded files in a browser', () => {
  let library: Library;
  let page: Page;
  const urlOf = (name: string) => `${library.origin}/record/1/files/${name}`;
  const hasRun = () => page.evaluate('document.documentElement.hasAttribute("ran")');

  before(async function () {
    const browser = await chromium.launch({ executablePath: needProgram(this, 'chromium') });
    cleanUpLater(() => browser.close());
    page = await browser.newPage();
    library = await openLibrary();
    const fields = Object.keys(FILES).map((name) => `FFT__ $a ${name}`);
    await library.upload([['245__ $a Active content', ...fields]], { files: FILES });
  });

  it('would run their script if they were served plainly', async () => {
    await page.goto(
      await serveOnLoopback((_, response) =>
        response.setHeader('content-type', 'image/svg+xml').end(FILES['a.svg']),
      ),
    );
    expect(await hasRun()).to.equal(true);
  });

  it("opens an SVG without its script, and outside Sheaf's origin", async () => {
    await page.goto(urlOf('a.svg'));
    expect(await page.evaluate('[document.documentElement.localName, origin]')).to.eql([
      'svg',
      'null',
    ]);
    expect(await hasRun()).to.equal(false);
  });

  it('saves HTML and XML instead of opening them', async () => {
    for (const name of ['b.html', 'c.xhtml', 'd.xml']) {
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        page.goto(urlOf(name)).catch(() => {}),
      ]);
      expect(download.suggestedFilename()).to.equal(name);
    }
  });

  it("shows an SVG in an img, and loads no uploaded script, on a page of Sheaf's origin", async () => {
    await page.goto(`${library.origin}/record/9/files/none`);
    await page.setContent(`<img src="${urlOf('a.svg')}"><script src="${urlOf('e.js')}"></script>`);
    expect(await page.evaluate('document.images[0].naturalWidth')).to.equal(30);
    expect(await hasRun()).to.equal(false);
  });

  it("opens a PDF in the browser's viewer, and never as a page", async () => {
    await page.goto(urlOf('false.pdf'));
    expect([await page.evaluate('document.contentType'), await hasRun()]).to.eql([
      'application/pdf',
      false,
    ]);
    await page.goto(urlOf('paper.pdf'));
    expect(await page.evaluate('document.contentType')).to.equal('application/pdf');
  });
});
