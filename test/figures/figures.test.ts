import { expect } from 'chai';
import iconv from 'iconv-lite';
import { needShared, sharedPath } from '../support/needs.js';
import { figure, figuresIn, figuresOf, outline, paper, tex } from './sources.js';

const float = (content: string) => tex`\begin{figure}${content}\end{figure}`;

describe('finding figures', () => {
  describe('in real sources', () => {
    const sample = async (name: string) =>
      (await figuresIn(sharedPath('samples/arxiv-src', `${name}.tar.gz`))).figures;
    beforeEach(function () {
      needShared(this, 'samples');
    });

    it('gives 22 images in the order of the paper', async () => {
      const figures = await sample('1508.03176v1');
      const order = '1 2 3a 3b 3c 3d 4 5 6a 6b 6c 6d 6e 7 8 9 10 11 12a 12b 12c 13'.split(' ');
      expect(figures.flatMap(({ images }) => images.map(({ file }) => file))).to.eql(
        order.map((number) => `d15-120f${number}.eps`),
      );
      expect(figures[0]).to.include({ label: 'fig:FD', number: '1' });
      expect(figures[0].caption).to.match(/^Generic diagrams .* production\.$/);
      expect(figures.filter(({ caption }) => /\\d2sxp|\\ptn|\\Wgp/.test(caption))).to.eql([]);
    });

    it('gives one, none and one for the others', async () => {
      expect((await sample('0804.1873')).map(({ caption }) => caption)).to.eql([
        'Difference (in MeV) between the theoretical and experimental masses for the 2027 selected nuclei as a function of the mass number.',
      ]);
      expect(await sample('1605.03959')).to.eql([]);
      const cats = await sample('wrong_unicode_path');
      expect(cats.map(({ images, caption }) => [images[0].file, caption])).to.eql([
        ['cute_cat.png', 'słodki kociak!'],
      ]);
    });
  });

  it('reads every encoding and line end alike', async () => {
    const text = paper(figure('a', 'Größe\n% note\nin µm'));
    const forms = [
      text,
      `\ufeff${text.replaceAll('\n', '\r\n')}`,
      text.replaceAll('\n', '\r'),
      iconv.encode(text, 'latin1'),
      iconv.encode(text, 'utf-16'),
    ];
    for (const form of forms) {
      expect(await outline({ 'p.tex': form })).to.eql(['1 a.png: Größe in µm']);
    }
  });

  it('reads included files in the declared encoding', async () => {
    const main = paper(tex`\input{f}`, tex`\usepackage[latin2]{inputenc}`);
    const part = iconv.encode(figure('a', 'słodki'), 'latin2');
    expect(await outline({ 'p.tex': main, 'f.tex': part })).to.eql(['1 a.png: słodki']);
  });

  it('passes over what TeX would', async () => {
    const hidden = figure('a', 'hidden');
    const body = tex`% ${hidden}
      \begin{verbatim}${hidden}\end{verbatim} \begin{comment}${hidden}\end{comment}
      \iffalse \ifx\a\b $a \iff b$ \else \fi ${hidden} \else ${figure('b', tex`5\% \url{a%20b}`)} \fi
      \ifdraft ${hidden} \fi \if0 ${hidden} \fi \begin{old}${hidden}\end{old} \ignore{${hidden}}
      \verb|\iffalse%| \iffinal ${figure('c', 'C')} \else ${hidden} \fi`;
    const preamble = tex`\newif\ifdraft \newif\iffinal \finaltrue \excludecomment{old}
      \newcommand{\ignore}[1]{}`;
    expect(await outline(paper(body, preamble) + hidden)).to.eql([
      tex`1 b.png: 5\% \url{a%20b}`,
      '2 c.png: C',
    ]);
  });

  it('follows \\input, \\include, \\import and \\subfile, but not in a circle', async () => {
    const { figures, warnings } = await figuresOf({
      'p.tex': paper(
        tex`\input one \include{\dir/two}\import{x/}{three}\subfile{y/four} \input{five}`,
        tex`\def\dir{s}`,
      ),
      'one.tex': figure('a', '') + tex`\input one`,
      's/two.tex': figure('b', '') + tex`\endinput` + figure('c', ''),
      'x/three.tex': figure('a', ''),
      'x/a.png': 'image',
      'y/four.tex': paper(figure('d', '')).replace('{article}', '[../p]{subfiles}'),
      'five.tex': figure('e', ''),
    });
    const files = figures.map(({ images }) => images[0].file);
    expect(files).to.eql(['a.png', 'b.png', 'x/a.png', 'd.png', 'e.png']);
    expect(warnings).to.eql(['one.tex includes itself']);
  });

  it('finds images by \\graphicspath, without extension, and in another case', async () => {
    const names = ['p', '{v1.2}.pdf', '"my plot"', 'Q.eps', 'lost', 'z.eps'];
    const { figures, warnings } = await figuresOf({
      'top/p.tex': paper(
        names.map((name) => figure(name, '')).join(''),
        tex`\graphicspath{{x/}{./y}}`,
      ),
      ...Object.fromEntries(
        ['y/p.eps', 'x/v1.2.pdf', 'my plot.jpg', 'q.EPS', 'z.eps.gz'].map((n) => [`top/${n}`, n]),
      ),
    });
    expect(figures.map(({ number, images }) => `${number} ${images[0].file}`)).to.eql([
      '1 top/y/p.eps',
      '2 top/x/v1.2.pdf',
      '3 top/my plot.jpg',
      '4 top/q.EPS',
      '6 top/z.eps.gz',
    ]);
    expect(warnings).to.eql(['top/p.tex shows lost, which is not in the source']);
  });

  it('takes the paper and its supplement, and leaves a template', async () => {
    const contents = {
      'sample.tex': paper(figure('a', 'T') + figure('b', 'T')),
      'supplement.tex': paper(figure('c', 'S')),
      'work.tex': paper(figure('d', 'W')),
      'work.bbl': '',
    };
    expect(await outline(contents)).to.eql(['1 d.png: W', '1 c.png: S']);
    expect((await figuresOf(contents)).warnings[0]).to.include('sample.tex are left out');
    const readme = JSON.stringify({ sources: [{ usage: 'toplevel', filename: 'supplement.tex' }] });
    expect(await outline({ ...contents, '00README.json': readme })).to.eql(['1 c.png: S']);
  });

  for (const name of ['figure*', 'wrapfigure', 'sidewaysfigure', 'SCfigure']) {
    it(`knows ${name}`, async () => {
      const body = tex`\begin{${name}}\includegraphics{a}\caption[s]{A {b {c}}}\end{${name}}`;
      expect(await outline(paper(body))).to.eql(['1 a.png: A {b {c}}']);
    });
  }

  for (const command of [
    tex`\epsfig{width=3cm, file = a.png ,clip=}\psfig{figure=b.png}`,
    tex`\epsfbox[0 0 9 9]{a.png}\centerline{\epsffile{b.png}}`,
    tex`\plotone{a}\plotfiddle{b}{1in}{0}{5}{5}{0}{0}`,
    tex`\plottwo{a}{b}`,
    tex`\gridline{\fig{a}{3in}{(a)}\fig{b}{3in}{(b)}}`,
    tex`\special{psfile=a.png hscale=5}\begin{overpic}[scale=1]{b}\end{overpic}`,
    tex`\ifpdf\includegraphics*{a}\else\includegraphics{a}\fi\resizebox{1cm}{!}{\includegraphics{b}}`,
  ]) {
    it(`knows ${command}`, async () => {
      expect(await outline(paper(float(tex`${command}\caption{C}`)))).to.eql(['1 a.png,b.png: C']);
    });
  }

  it('gives each image to its own caption', async () => {
    const page = (content: string) => tex`\begin{minipage}[t]{5cm}${content}\end{minipage}`;
    const [a, b, c] = [...'abc'].map((name) => tex`\includegraphics{${name}}`);
    const [A, B] = [tex`\caption{A}`, tex`\caption{B}`];
    for (const content of [
      a + A + b + B,
      A + a + B + b,
      page(a + A) + page(B + b),
      page(a) + page(A) + page(b) + page(B),
      page(a) + page(b) + page(A) + page(B),
      page(a + A) + page(c + tex`\captionof{table}{T}`) + page(b + B),
      tex`\begin{center}${a}\end{center}${A}\parbox{5cm}{${b}${B}}`,
    ]) {
      expect(await outline(paper(float(content))), content).to.eql(['1 a.png: A', '2 b.png: B']);
    }
  });

  it('takes \\captionof outside a float, but no logo and no table', async () => {
    const body = tex`\includegraphics{f} ${'word '.repeat(50)}
      \includegraphics{a}\captionof{figure}{A}
      \begin{center}\includegraphics{b}

      \captionof{figure}{B}\end{center}
      \begin{table}\includegraphics{e}\caption{T}\end{table}
      \figcaption[c.eps]{C} ${float(tex`\includegraphics{d}`)}`;
    expect(await outline(paper(body))).to.eql([
      '1 a.png: A',
      '2 b.png: B',
      '3 c.png: C',
      '- d.png: ',
    ]);
  });

  it('takes the images of plain TeX', async () => {
    expect(await outline(tex`\input epsf \epsfbox{a.png} \bye`)).to.eql(['- a.png: ']);
  });

  it('tells panels in every spelling', async () => {
    const spellings = [
      (n: string) => tex`\subfigure[${n}]{\label{${n}}\includegraphics{${n}}}`,
      (n: string) => tex`\subfloat[short][${n}\label{${n}}]{\includegraphics{${n}}}`,
      (n: string) => tex`\subcaptionbox{${n}\label{${n}}}[3cm]{\includegraphics{${n}}}`,
      (n: string) =>
        tex`\begin{subfigure}[b]{3cm}\includegraphics{${n}}\caption{${n}}\label{${n}}\end{subfigure}`,
      (n: string) =>
        tex`\begin{minipage}{3cm}\includegraphics{${n}}\subcaption{${n}}\label{${n}}\end{minipage}`,
    ];
    for (const panel of spellings) {
      const body = tex`See \ref{b}. ${float(tex`${panel('a')}${panel('b')}\caption{All}\label{all}`)}`;
      const [whole, ...others] = (await figuresOf({ 'p.tex': paper(body) })).figures;
      expect(others).to.eql([]);
      expect(whole).to.deep.include({ label: 'all', caption: 'All', citingSentences: ['See 1b.'] });
      expect(whole.images.map(({ panel }) => panel)).to.eql([
        { label: 'a', number: '1a', caption: 'a', citingSentences: [] },
        { label: 'b', number: '1b', caption: 'b', citingSentences: ['See 1b.'] },
      ]);
    }
  });

  it('expands macros in figures and captions', async () => {
    const preamble = tex`\usepackage{amsmath,own}
      \newcommand{\plot}[3][5cm]{\begin{figure}\includegraphics[width=#1]{#2}\caption{#3}\end{figure}}
      \newenvironment{wide}[1]{\begin{figure*}\includegraphics{#1}}{\end{figure*}}
      \def\pt{\ensuremath{p_T}\xspace} \def\d2x{d^2x} \let\momentum=\pt \providecommand{\pt}{no}
      \def\Z{\ifmmode Z^0\else$Z^0$\fi} \DeclareMathOperator{\Tr}{Tr}
      \let\oldsqrt\sqrt \renewcommand{\sqrt}[1]{\oldsqrt{#1}\,}`;
    const body = tex`\plot{a}{\pt of \Z, $\momentum>\unit{GeV}$}
      \begin{wide}{b}\caption{$\Z\Tr\d2x\sqrt{s}$}\end{wide}`;
    const own = tex`\def\unit#1{\,\mathrm{#1}} \def\caption{\@dblarg\x} \endinput`;
    expect(await outline({ 'p.tex': paper(body, preamble), 'own.sty': own })).to.eql([
      tex`1 a.png: $p_T$ of $Z^0$, $` + tex`{p_T}>\,\mathrm{GeV}$`,
      tex`2 b.png: $Z^0\operatorname{Tr}d^2x\sqrt{s}$`,
    ]);
  });

  it('leaves a macro that never ends, and reads on', async () => {
    const source = paper(figure('a', tex`A \x.`) + figure('b', 'B'), tex`\def\x{1\y\y}\def\y{2\x}`);
    const { figures, warnings } = await figuresOf({ 'p.tex': source });
    expect(figures[0].caption).to.match(/^A \\[xy]\.$/);
    expect(figures[1].caption).to.equal('B');
    expect(warnings[0]).to.include('expands without end');
  });

  it('numbers figures as LaTeX does', async () => {
    const f = figure('a', '');
    const numbers = async (body: string) =>
      (await outline(paper(body))).map((line) => line.split(' ')[0]).join(' ');
    const starred = float(tex`\includegraphics{a}\caption*{}`);
    const continued = float(tex`\ContinuedFloat\includegraphics{a}\caption{}`);
    const drawn = float(tex`\begin{tikzpicture}\end{tikzpicture}\caption{}`);
    expect(await numbers(f + starred + continued + drawn + f)).to.equal('1 - 1 3');
    expect(
      await numbers(tex`\chapter{}${f}${f}\chapter*{}\chapter{}${f}\appendix\chapter{}${f}`),
    ).to.equal('1.1 1.2 2.1 A.1');
    expect(await numbers(tex`\numberwithin{figure}{section}\section{}${f}\section{}${f}`)).to.equal(
      '1.1 2.1',
    );
    expect(
      await numbers(tex`${f}\setcounter{figure}{0}\renewcommand{\thefigure}{S\arabic{figure}}${f}`),
    ).to.equal('1 S1');
  });

  describe('a reference to something else', () => {
    const table = (label: string, name = 'table') =>
      tex`\begin{${name}}\caption{T}\label{${label}}\end{${name}}`;
    const equation = (label: string) => tex`\begin{equation}x\label{${label}}\end{equation}`;
    const captionOf = async (caption: string, body: string, preamble = '', kind = 'article') => {
      const source = paper(figure('a', caption) + body, preamble).replace('article', kind);
      return (await figuresOf({ 'p.tex': source })).figures[0].caption;
    };

    it('gives the number of a table or a heading', async () => {
      const body = tex`\section{A}\section*{B}\section{C\label{c}}\subsection{D}

        \label{d} ${table('t1')}${table('code', 'algorithm')}
        \begin{table}\begin{subtable}{1cm}\caption{S}\end{subtable}\caption{T\label{t2}}\end{table}
        \subsection{E}\begin{theorem}\label{th}\end{theorem} \appendix\section{F}\label{f}`;
      const caption = tex`\ref{c} \autoref{d} \cref{t1,t2} \cref{f,a} \ref{th} \ref{code}`;
      expect(await captionOf(caption, body)).to.equal(
        tex`2 Section~2.1 Tables~1, 2 Appendix~A, Figure~1 \ref{th} \ref{code}`,
      );
    });

    it('counts equations as amsmath does', async () => {
      const body = tex`${equation('e1')} \[x\] \begin{equation*}x\end{equation*}
        \begin{align}x\nonumber\\ \begin{cases}x\\y\end{cases}\substack{x\\y}\label{e2}\\
          x\tag{*}\label{star}\\ \label{e3}x\end{align}
        \begin{subequations}\label{e4}${equation('e4a')}${equation('e4b')}\end{subequations}
        \begin{multline}x\\y\label{e5}\end{multline} \be x\label{e6}\ee`;
      const preamble = tex`\def\be{\begin{eqnarray}}\def\ee{\end{eqnarray}}`;
      const labels = 'e1 e2 star e3 e4 e4a e4b e5 e6'.replace(/\w+/g, tex`\eqref{$&}`);
      expect(await captionOf(labels, body, preamble)).to.equal(
        '(1) (2) (*) (3) (4) (4a) (4b) (5) (6)',
      );
    });

    it("follows the paper's and the journal's style", async () => {
      const body = tex`\section{}${equation('x')}${table('y')}\section{}\subsection{}\label{s}
        ${equation('e')}${table('t')}\appendix\section{}${equation('z')}`;
      const numbers = (preamble: string, kind?: string) =>
        captionOf(tex`\ref{s} \ref{t} \ref{e} \ref{z}`, body, preamble, kind);
      expect(await numbers('')).to.equal('2.1 2 2 3');
      expect(await numbers('', 'revtex4-2')).to.equal('II~A II 2 A1');
      expect(await numbers(tex`\usepackage{jheppub}`)).to.equal('2.1 2 2.1 A.1');
      expect(await numbers(tex`\numberwithin{equation}{section}`)).to.equal('2.1 2 2.1 A.1');
      expect(await numbers(tex`\renewcommand{\thetable}{S\arabic{table}}`)).to.equal('2.1 S2 2 3');
      const circular = tex`\def\thesection{\thesubsection\thesubsection}`;
      expect(await numbers(circular)).to.match(/^[.1]{1,20} 2 2 3$/);
    });
  });

  it('gives the sentences that cite a figure', async () => {
    const body = tex`\section{Results} As A. Author says, Fig.~\ref{a} is flat (cf. Eq. 2.5). Not this.
      Both \cref{a,b} agree, as \ref{a} shows! Nor \ref{other}.
      ${figure('a', 'A')}${figure('b', tex`Like \autoref{a}.`)}

      \Cref{b} ends it`;
    const { figures } = await figuresOf({ 'p.tex': paper(body) });
    const both = 'Both Figures~1, 2 agree, as 1 shows!';
    expect(figures.map(({ citingSentences }) => citingSentences)).to.eql([
      ['As A. Author says, Fig.~1 is flat (cf. Eq. 2.5).', both],
      [both, 'Figure~2 ends it'],
    ]);
    expect(figures[1].caption).to.equal('Like Figure~1.');
  });
});
