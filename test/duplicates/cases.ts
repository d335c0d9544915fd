// Invented pairs of records, model-labelled. Each record is a list of field lines.

export type Case = [name: string, a: string[], b: string[]];

const TITLE = 'Tidal heating of icy moons in eccentric orbits';
const ABSTRACT =
  '520__ $a We compute the dissipation within layered satellites, and show that subsurface oceans ' +
  'survive for billions of years when resonances maintain their eccentricity against damping.';

/** A title, a date, authors separated by `;`, and further fields. */
export function work(title: string, date = '2020', authors = 'Marlow, Ida', ...more: string[]) {
  const names = authors.split('; ').filter(Boolean);
  return [
    ...names.map((name, at) => `${at ? 700 : 100}__ $a ${name}`),
    `245__ $a ${title.replaceAll('$', '$$$$')}`,
    `260__ $c ${date}`,
    ...more,
  ];
}

const paper = (...more: string[]) => work(TITLE, '2020', 'Marlow, Ida', ...more);
const titled = (title: string, ...more: string[]) => work(title, '2020', 'Marlow, Ida', ...more);
const by = (authors: string, ...more: string[]) => work(TITLE, '2020', authors, ...more);
export const doi = (value: string) => `0247_ $a ${value} $2 DOI`;
export const arxiv = (number: string) => `037__ $a arXiv:${number} $9 arXiv`;
const journal = (page = 100, volume = 7) => `773__ $p J. Invent. Sci. $v ${volume} $c ${page}`;
const ISBN = '020__ $a 978-0-306-40615-7';
const TEAM = '710__ $g IMAGO';
const crowd = (given: string) =>
  Array.from({ length: 3000 }, (_, at) => {
    const name = [...at.toString(26).padStart(3, '0')].map(
      (digit) => 'bcdfghjklmnpqrstvwxzaeiouy'[parseInt(digit, 26)],
    );
    return `Ab${name.join('a')}, ${given}`;
  }).join('; ');

export const DUPLICATES: Case[] = [
  [
    'TeX and Unicode',
    titled(
      'Decays $B^0_s \\to \\mu^+\\mu^-$ and $\\Lambda_b\\rightarrow J/\\psi p$ at $\\sqrt{s}=13$\\,TeV',
    ),
    titled('Decays B⁰ₛ → μ⁺μ⁻ and Λb → J/ψ p at √s = 13 TeV'),
  ],
  [
    'HTML and TeX',
    titled('Uptake of CO<sub>2</sub> by <i>Alga ficta</i> under &alpha; radiation'),
    titled('Uptake of CO$_2$ by \\textit{Alga ficta} under $\\alpha$ radiation'),
  ],
  [
    'accents',
    work(
      'The Schr\\"{o}dinger equation on Poincar\\\'e discs',
      '2020',
      'M\\"uller, J.; {\\L}ada, Z.',
    ),
    work('The Schrödinger equation on Poincaré discs', '2020', 'Mueller, Jörg; Łada, Zofia'),
  ],
  ['initials and full names', by('Marlow, I.; Quist, T. B.'), by('Tove B. Quist; Ida Marlow')],
  ['initials after the name', by('Marlow IJ; Quist T'), by('Marlow, Ida; Quist, Tove')],
  ['a family name first', by('Wen Xiaoyu'), by('Xiaoyu Wen')],
  ['all authors in one field', by('Ida Marlow, Tove Quist'), by('Quist, T.; Marlow, I.')],
  ['thousands of authors and the first alone', by(crowd('Ann')), by('Abbabab, A.; et al.')],
  ['thousands of authors twice', by(crowd('Ann')), by(crowd('A.'))],
  ['thousands of authors and their collaboration', by(crowd('Ann')), by('', TEAM)],
  ['a collaboration named two ways', by('The IMAGO Collaboration'), by(crowd('A.'), TEAM)],
  [
    'a preprint two years before its article',
    work(TITLE, '2018-11-02', 'Marlow, I.', arxiv('1811.00001')),
    paper(doi('10.5555/a'), journal()),
  ],
  ['a preprint that does not say so', work(TITLE, '2019'), paper(journal())],
  [
    'a preprint with a DOI of its own',
    work(TITLE, '2019', 'Marlow, I.', doi('10.5556/pre.1'), '655_4 $a preprint'),
    paper(doi('10.5555/a'), journal()),
  ],
  [
    'a preprint with a short title',
    work('Icy moons', '2019', 'Marlow, I.', arxiv('1911.00001')),
    titled('Icy moons', journal()),
  ],
  [
    'a changed word and the same abstract',
    paper(arxiv('2001.00001'), ABSTRACT),
    titled('Tidal warming of icy moons in eccentric orbits', journal(), ABSTRACT),
  ],
  ['a subtitle', paper(), titled(`${TITLE}: a view from three missions`)],
  ['a slip of the pen', paper(), titled('Tidal haeting of icy moons in eccentric orbits')],
  [
    'British and American',
    titled('Modelling the colour of ionised haze'),
    titled('Modeling the color of ionized haze'),
  ],
  ['one part numbered two ways', titled(`${TITLE}. Part II`), titled(`${TITLE}, part 2`)],
  ['one erratum twice', titled(`Erratum: ${TITLE}`), titled(`Erratum to “${TITLE}”`)],
  [
    'Cyrillic',
    work('Приливный нагрев ледяных спутников', '2020', 'Марлова, И. П.'),
    work('ПРИЛИВНЫЙ НАГРЕВ ЛЕДЯНЫХ СПУТНИКОВ.', '2020', 'Ида Марлова'),
  ],
  [
    'Chinese',
    work('冰卫星的潮汐加热研究', '2020', '文小雨'),
    work('冰卫星的潮汐加热研究。', '2020', '文, 小雨'),
  ],
  [
    'Arabic, with the name in two scripts',
    work('التسخين المدي للأقمار الجليدية البعيدة', '2020', 'مارلو, إيدا'),
    titled('التسخين المدي للأقمار الجليدية البعيدة'),
  ],
  ['a translated title', paper(), titled('Gezeitenheizung eisiger Monde', `246__ $a ${TITLE}`)],
  [
    'a DOI spelled two ways',
    paper(doi('DOI: 10.5555/A(1)')),
    by('', doi('doi.org/10.5555/a%281%29')),
  ],
  ['one DOI and a new title', paper(doi('10.5555/a')), titled('Warm oceans', doi('10.5555/a'))],
  [
    'one arXiv number',
    paper(arxiv('2001.00001')),
    work('Oceans', '2021', '', arxiv('2001.00001v2')),
  ],
  [
    "arXiv's number and arXiv's DOI",
    paper(arxiv('2001.00001')),
    titled('Oceans', doi('10.48550/arXiv.2001.00001')),
  ],
  ['an ISBN in both lengths', titled('Moons', ISBN), titled('Moons', '020__ $a 0306406152 (pbk.)')],
];

export const OTHER_WORKS: Case[] = [
  ...[
    `Erratum: ${TITLE}`,
    `Corrigendum to "${TITLE}" [J. Invent. Sci. 7 (2020) 100]`,
    `Publisher Correction: ${TITLE}`,
    `Publisher's Note: ${TITLE}`,
    `${TITLE} (Addendum)`,
    `Retraction notice to: ${TITLE}`,
    `Comment on "${TITLE}"`,
    `A comment on ${TITLE}`,
    `${TITLE}: Reply`,
    `Data from: ${TITLE}`,
    `Supplementary material for ${TITLE}`,
    `${TITLE} II`,
    `${TITLE}. II. Observations`,
    `${TITLE}, Part Two`,
    `${TITLE} revisited`,
    'Tidal heating of rocky moons in eccentric orbits',
    'Tidal heating of icy moons in non-eccentric orbits',
  ].map((title): Case => [title.replace(TITLE, '…'), paper(), titled(title)]),
  [
    'a comment and its reply',
    titled(`Comment on "${TITLE}"`),
    titled(`Reply to "Comment on '${TITLE}'"`),
  ],
  ['parts I and II', titled(`${TITLE} I`), titled(`${TITLE} II`)],
  ['parts A and B', titled(`${TITLE}, Part A`), titled(`${TITLE}, Part B`)],
  ['two subtitles', titled(`${TITLE}: theory`), titled(`${TITLE}: observations`)],
  [
    'two years in the title',
    titled('Annual report of the observatory 2018'),
    titled('Annual report of the observatory 2019'),
  ],
  [
    'two energies',
    titled('Jets in collisions at 7 TeV', TEAM),
    titled('Jets in collisions at 8 TeV', TEAM),
  ],
  [
    'two charges',
    titled('Observation of the rare decay of $D^+$ mesons', TEAM),
    titled('Observation of the rare decay of $D^-$ mesons', TEAM),
  ],
  [
    "one more word in a collaboration's title",
    titled('Search for heavy bosons in proton collisions', TEAM),
    titled('Search for heavy charged bosons in proton collisions', TEAM),
  ],
  [
    'cause and effect swapped',
    titled('The effect of sleep on chronic pain'),
    titled('The effect of chronic pain on sleep'),
  ],
  ['two collaborations', by('', TEAM), by('', '710__ $g FICTA')],
  ['other authors', paper(), by('Quist, Tove')],
  ['other given names', by('Marlow, Jane'), by('Marlow, John')],
  [
    'two volumes',
    titled('A history of the moons, Volume 1'),
    titled('A history of the moons, Vol. 2'),
  ],
  ['two editions', paper('250__ $a 2nd ed.'), paper('250__ $a Third edition')],
  ['a later edition', work(TITLE, '2019', 'Marlow, Ida', ISBN), paper('250__ $a 2nd ed.')],
  [
    'Chinese parts',
    work('冰卫星的潮汐加热研究（一）', '2020', '文小雨'),
    work('冰卫星的潮汐加热研究（二）', '2020', '文小雨'),
  ],
  [
    'a Russian reply',
    titled('Приливный нагрев ледяных спутников'),
    titled('Ответ: Приливный нагрев ледяных спутников'),
  ],
  ['two arXiv numbers', paper(arxiv('2001.00001')), paper(arxiv('2001.00002'))],
  ['two DOIs of one publisher', paper(doi('10.5555/a')), paper(doi('10.5555/b'))],
  ['two places in one journal', paper(journal(100)), paper(journal(900))],
  ['an erratum under the same title', paper(), paper('655_4 $a Erratum')],
  ['a data set under the same title', paper(journal()), paper('655_4 $a Dataset')],
  ['a thesis and its article', paper(journal()), paper('502__ $a PhD')],
  [
    'a conference paper and its article',
    work(TITLE, '2019', 'Marlow, Ida', '773__ $p Proc. Moons Workshop'),
    paper(journal()),
  ],
  ['ten years between', work(TITLE, '2010'), paper(journal())],
  [
    'two months of a column',
    work('From the editor', '2020-03'),
    work('From the editor', '2020-04'),
  ],
  ['a short title without authors', work('Editorial', '2020', ''), work('Editorial', '2020', '')],
  [
    'chapters with the DOI of their book',
    titled('Tides', doi('10.5555/b'), '655_4 $a Book chapter'),
    titled('Ice', doi('10.5555/b'), '655_4 $a Book chapter'),
  ],
  [
    'chapters by two authors with one DOI',
    titled('Tides', doi('10.5555/b')),
    work('Ice', '2020', 'Quist, T.', doi('10.5555/b')),
  ],
  ['chapters with the ISBN of their book', titled('Tides', ISBN), titled('Ice', ISBN)],
  [
    'volumes with the ISBN of their set',
    titled('Moons. Volume 1', ISBN),
    titled('Moons. Volume 2', ISBN),
  ],
  ['books with one 035', titled('Tides', '035__ $a (X)1'), titled('Ice', '035__ $a (X)1')],
  [
    "a comment with the paper's DOI",
    paper(doi('10.5555/a')),
    titled(`Comment on "${TITLE}"`, doi('10.5555/a')),
  ],
  [
    "an erratum with the paper's arXiv number",
    paper(arxiv('2001.00001')),
    titled(`Erratum: ${TITLE}`, arxiv('2001.00001')),
  ],
];
