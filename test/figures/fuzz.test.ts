import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import { findFigures } from '../../src/figures/figures.js';
import { InputError } from '../../src/lib/errors.js';
import { failureOf } from '../support/failures.js';
import { scratchFolder } from '../support/scratch.js';
import { figure, figuresIn, figuresOf, fileOf, paper, tarOf, tex } from './sources.js';

const PIECES =
  tex`{ } { } [ ] $ % # #1 ## * = . a 0 \ \a \b \def\a \def\b#1 \let\a \newcommand \newenvironment
  \begin{figure} \end{figure} \begin{minipage} \end{minipage} \begin{subfigure} \end{subfigure}
  \begin{table} \begin{document} \begin{verbatim} \end{verbatim} \verb \url \includegraphics
  \includegraphics{a} \epsfig \plottwo \fig \special \caption \caption{x} \captionof \subcaption \subfloat
  \subcaptionbox \parbox \label \label{a} \ref{a} \cref \input \input{p} \import \usepackage \endinput
  \iffalse \iftrue \ifx \else \fi \newif \ensuremath \xspace \graphicspath \setcounter{figure}
  \thefigure \chapter \appendix \excludecomment \numberwithin`.split(/\s+/);

describe('figure extraction from damaged input', () => {
  const runs = Number(process.env.SHEAF_TEST_FUZZ_RUNS ?? 1000);

  it('gives a result or a clear error for any TeX', () => {
    const folder = scratchFolder();
    let run = 0;
    const piece = fc.constantFrom(...PIECES, ' ', '\n', '\n\n');
    let found = 0;
    const property = fc.property(fc.array(piece, { maxLength: 80, size: 'max' }), (pieces) => {
      const path = `${folder}/${run++}`;
      const files = new Map(['p.tex', 'a.png'].map((name) => [name, path]));
      writeFileSync(path, pieces.join(''));
      try {
        found += findFigures(files, () => {}).length;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    });
    fc.assert(property, { seed: 6, numRuns: runs });
    expect(found).to.be.above(runs / 50);
  });

  it('gives a result or a clear error for any damage to an archive', async () => {
    const tar = await tarOf({ 'p.tex': paper(figure('é', 'A')), 'é.png': 'x' });
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
    const property = fc.asyncProperty(
      fc.boolean(),
      damage,
      fc.nat(6000),
      async (zip, changes, end) => {
        const bytes = Buffer.from(zip ? gzipSync(tar) : tar);
        for (const [at, value] of changes) bytes[at % bytes.length] = value;
        const error = await failureOf(figuresIn(fileOf(bytes.subarray(0, end))));
        if (error) expect(error).to.be.instanceOf(InputError);
      },
    );
    await fc.assert(property, { seed: 6, numRuns: runs / 5 });
  });

  const many = 100_000;
  const floods = {
    'an argument that doubles': tex`\def\a#1{\b{#1#1}}\def\b#1{\c{#1}}\def\c#1{\a{#1}}\a{x}`,
    'braces that never close': tex`\caption{`.repeat(many),
    'floats within floats': tex`\begin{figure}`.repeat(many),
    'a flood of images': tex`\includegraphics{a}`.repeat(many),
  };
  for (const [name, body] of Object.entries(floods)) {
    it(`refuses ${name}`, async () => {
      expect(await failureOf(figuresOf({ 'p.tex': paper(body) }))).to.be.instanceOf(InputError);
    });
  }
});
