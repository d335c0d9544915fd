import { expect } from 'chai';
import { captionFinder } from '../../src/figures/caption-places.js';
import { needProgram } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { fileOf, pdfOf, tex } from './sources.js';

describe('finding a caption in the PDF', () => {
  it('gives the page and box of the caption, not of the text that cites it', async function () {
    needProgram(this, 'gs');
    needProgram(this, 'pdftotext');
    const pdf = pdfOf([
      [
        [400, 'Figure 1: Mass of the r0 meson against trans-'],
        [412, 'verse momentum.'],
      ],
      [
        [100, 'Figure 1 shows the mass of the meson against transverse momentum.'],
        [600, 'FIG. 2. Decay rates.'],
      ],
    ]);
    const find = await captionFinder(fileOf(pdf), { folder: scratchFolder(), seconds: 30 });
    const place = (number: string, caption: string) =>
      find({ number, caption, citingSentences: [] });

    const first = place('1', tex`Mass of the $\rho^0$ meson against \emph{transverse} momentum.`)!;
    expect(first.page).to.equal(1);
    expect(first.position.x).to.equal(72);
    expect(first.position.y).to.be.closeTo(392, 3);
    expect(first.position.height).to.be.closeTo(22, 3);
    expect(place('2', 'Decay rates.')?.page).to.equal(2);
    expect(place('2', 'Something else entirely.')).to.equal(undefined);
    expect(place('3', 'Decay rates.')).to.equal(undefined);
  });
});
