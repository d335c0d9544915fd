import { expect } from 'chai';
import fc from 'fast-check';
import { TASK_HANDLERS } from '../../../src/app/background.js';
import { loadLanguages, readStrings } from '../../../src/web/pages/languages.js';
import { headline, shorten, typesetter } from '../../../src/web/pages/tex.js';
import { openLibrary } from '../../support/repository.js';
import { html, load } from './site.js';

const formulas = (text: string) => typesetter().html(text).split('class="katex"').length - 1;

describe('TeX on the pages', () => {
  it('typesets each way of writing a formula, but no price', () => {
    expect(formulas(String.raw`$a$, $$b$$, \(c\), \[d\], $ \sqrt{s} $ and $\sim$10`)).to.equal(6);
    expect(typesetter().html('From $5 to $10')).to.equal('From $5 to $10');
    expect(typesetter().html(String.raw`\$5, or 10\% of \$50`)).to.equal('$5, or 10% of $50');
  });

  it('spells formulas and a caption’s commands where there can be no markup', () => {
    const { plain } = typesetter();
    expect(plain(String.raw`$e^+e^- < x^{-12}$ at $\sqrt{s}$`)).to.equal('e⁺e⁻<x⁻¹² at √s');
    expect(plain(String.raw`$\frac{1}{2}$`)).to.equal(String.raw`$\frac{1}{2}$`);
    expect(plain(String.raw`\emph{See} Fig.~2 of \cite{a}, ~5 m`)).to.equal(
      'See Fig.\u00a02 of [a], ~5 m',
    );
  });

  it('leaves as written what is broken or could be costly', () => {
    const sources = [
      String.raw`\unknown`,
      String.raw`\def\a{\a\a}\a`,
      String.raw`\begin{alignedat}{99999999}a\end{alignedat}`,
      String.raw`\hat{`.repeat(30) + '}'.repeat(30),
      'x+'.repeat(5000),
    ];
    for (const source of sources) expect(typesetter().html(`$${source}$`)).to.equal(`$${source}$`);
    expect(formulas('$x$ '.repeat(20_000))).to.be.within(100, 2000);
  });

  it('lets no tag of the text through', () => {
    const parts = fc.constantFrom(
      '$',
      '\\text{',
      '}',
      '<i>',
      '\\url{',
      '"',
      '\\(',
      '\\)',
      '\\',
      'x',
    );
    fc.assert(
      fc.property(fc.array(parts, { maxLength: 12 }), (text) => {
        expect(typesetter().html(text.join(''))).not.to.match(/<i>|<a /);
      }),
      { seed: 6, numRuns: 500 },
    );
  });

  it('heads a long caption with its first sentence', () => {
    const rest = ' The rest goes on.'.repeat(20);
    expect(headline(`The masses, as in Fig. A of the paper.${rest}`)).to.equal(
      'The masses, as in Fig. A of the paper',
    );
    expect(headline(`The map of the masses $ff: A$.${rest}`)).to.include('$ff: A$');
    expect(headline('A caption that is short. It stays.')).to.equal(
      'A caption that is short. It stays.',
    );
  });

  it('shortens between words and around formulas', () => {
    expect(shorten('One two three', 9)).to.equal('One two…');
    expect(shorten('Mass $m + n + o$ here', 12)).to.equal('Mass…');
    expect(shorten('Short', 5)).to.equal('Short');
  });
});

describe('the languages of the pages', () => {
  const places = (text: string) => [...new Set(text.match(/\{\w+\}/g))].sort();

  it('use their own plural forms where English has one form', () => {
    const { say } = loadLanguages().find(({ code }) => code === 'el')!;
    expect([1, 2].map((count) => say('counts.created', { count }))).to.eql(['1 νέο', '2 νέα']);
  });

  it('have a Greek name for each kind of task', () => {
    expect([...readStrings('el').keys()]).to.include.members(
      Object.keys(TASK_HANDLERS).map((kind) => `taskKind.${kind}`),
    );
  });

  it('each have every English string, with the same places to fill', () => {
    for (const { code } of loadLanguages()) {
      const strings = readStrings(code);
      for (const [key, english] of readStrings('en')) {
        const own = strings.get(key) ?? strings.get(`${key}.other`);
        expect(own && places(own), `${code}: ${key}`).to.eql(places(english));
      }
    }
  });
});

describe('the preview of a table', () => {
  it('is the same in any encoding, with any separator and line end', async () => {
    const table = 'name,note\nZoë,"a ""b"", c;"\n';
    const files = {
      'a.csv': table,
      'b.csv': `\ufeff${table.replaceAll('\n', '\r\n')}`,
      'c.csv': Buffer.from('name;note\nZoë;"a ""b"", c;"', 'latin1'),
      'd.tsv': Buffer.from('\ufeff# A remark\nname\tnote\nZoë\ta "b", c;\n', 'utf16le'),
      'long.csv': `n\n${'1234567890\n'.repeat(10_000)}`,
    };
    const library = await openLibrary();
    await load(library, [Object.keys(files).map((name) => `FFT__ $a ${name} $t Data`)], { files });
    const cells = async (id: number) =>
      Array.from(
        (await html(library, `/object/${id}`)).matchAll(/<t[hd] [^>]*>([^<]*)/g),
        ([, cell]) => cell,
      );
    for (const id of [1, 2, 3, 4])
      expect(await cells(id), `object ${id}`).to.eql([
        'name',
        'note',
        'Zoë',
        'a &quot;b&quot;, c;',
      ]);
    expect(await cells(5)).to.have.length(101);
    expect(await html(library, '/object/5')).to.include('only the beginning');
  });
});
