import { existsSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import sharp from 'sharp';
import { render } from '../../src/figures/renditions.js';
import { needProgram } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { EPS, fileOf, pdfOf, svg } from './sources.js';

async function rendered(bytes: string | Buffer, view = {}, seconds = 30) {
  const warnings: string[] = [];
  const image = { file: '-x $(y).img', path: fileOf(bytes), ...view };
  const place = { folder: scratchFolder(), seconds };
  return { ...(await render(image, place, (message) => warnings.push(message))), warnings };
}

/** The size, and the colours near the top left and bottom right corners. */
async function look(path?: string) {
  const { data, info } = await sharp(path).raw().toBuffer({ resolveWithObject: true });
  const colour = (x: number, y: number) => {
    const at = (y * info.width + x) * info.channels;
    return data.toString('hex', at, at + 3);
  };
  return `${info.width}x${info.height} ${colour(3, 3)} ${colour(info.width - 4, info.height - 4)}`;
}

describe('drawing an image', () => {
  it('makes a PNG and a thumbnail of a raster and of SVG', async () => {
    const create = { width: 800, height: 200, channels: 3, background: 'white' } as const;
    const photo = await rendered(await sharp({ create }).jpeg().toBuffer());
    expect(await look(photo.png)).to.equal('800x200 ffffff ffffff');
    expect(await look(photo.icon)).to.equal('400x100 ffffff ffffff');
    expect(await look((await rendered(svg('red'))).png)).to.equal('1600x800 ff0000 ff0000');
  });

  it('cuts EPS to its box and turns it as the paper does', async function () {
    needProgram(this, 'gs');
    expect(await look((await rendered(EPS)).png)).to.equal('1600x800 ff0000 0000ff');
    const turned = await rendered(gzipSync(EPS), { angle: 90 });
    expect(await look(turned.png)).to.equal('800x1600 0000ff ff0000');
  });

  it('trims PostScript that has no box', async function () {
    needProgram(this, 'gs');
    const { png } = await rendered(`${EPS.replace(/%%B.*/, '')} showpage`);
    expect(await look(png)).to.match(/^38\dx19\d ff0000 0000ff$/);
  });

  it('draws the page of a PDF that is asked for', async function () {
    needProgram(this, 'gs');
    needProgram(this, 'pdftoppm');
    const pdf = pdfOf([[], [[100, 'Text']]]);
    const darkest = async (page: number) =>
      (await sharp((await rendered(pdf, { page })).png).stats()).channels[0].min;
    expect([await darkest(1), await darkest(2)]).to.eql([255, 0]);
  });

  it('stops PostScript that never ends, or that writes a file', async function () {
    needProgram(this, 'gs');
    expect((await rendered('%!PS\n{} loop', {}, 0.3)).warnings[0]).to.include('more than 0.3 s');
    const target = `${scratchFolder()}/written`;
    expect((await rendered(`%!PS\n(${target}) (w) file`)).warnings[0]).to.include(
      'invalidfileaccess',
    );
    expect(existsSync(target)).to.equal(false);
  });

  it('says why an image has no PNG', async () => {
    expect(await rendered('nonsense')).to.eql({
      warnings: ['-x $(y).img is kept without a PNG: it is in no known image format'],
    });
    const vast = svg('red').replace('width="40" height="20"', 'width="30000" height="30000"');
    expect((await rendered(vast)).warnings[0]).to.include('pixel limit');
  });

  it('says which program is missing', async () => {
    const { PATH } = process.env;
    process.env.PATH = scratchFolder();
    try {
      expect((await rendered(EPS)).warnings[0]).to.include('Ghostscript is not installed');
      expect((await rendered('%PDF-1.4')).warnings[0]).to.include('Poppler is not installed');
    } finally {
      process.env.PATH = PATH;
    }
  });
});
