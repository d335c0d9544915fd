import { expect } from 'chai';
import { attachFigures } from '../../../src/figures/extraction.js';
import { figure, fileOf, paper, svg, tarOf, tex } from '../../figures/sources.js';
import { openLibrary } from '../../support/repository.js';
import { html, load } from './site.js';

describe("a record's gallery", () => {
  it('gives the caption that panels share once', async () => {
    const library = await openLibrary();
    await load(library, [['245__ $a An invented paper']]);
    const body = tex`\begin{figure}\includegraphics{a}\includegraphics{b}\caption{Plain}\end{figure}
      \begin{figure}\subfloat[Left]{\includegraphics{c}}\subfloat[Right]{\includegraphics{d}}
      \caption{Lettered}\end{figure}${figure('e', 'Plain')}`;
    const images = [...'abcde'].map((name) => [`${name}.svg`, svg(`#00${name}`)]);
    const archive = fileOf(await tarOf({ 'p.tex': paper(body), ...Object.fromEntries(images) }));
    await attachFigures(library.repository, { recordId: 1, archive, warn: expect.fail });
    const captions = (await html(library, '/record/1')).matchAll(/"caption"><b>(.*?)<\/span>/g);
    expect([...captions].map(([, text]) => text.replace('</b>', ''))).to.eql([
      'Figure 1. Plain',
      'Figure 1. 2 of 2',
      'Figure 2a. Lettered (a) Left',
      'Figure 2b. (b) Right',
      'Figure 3. Plain',
    ]);
  });
});
