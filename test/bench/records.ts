// Invented records in the shape of INSPIRE's, about 4.2 KB each. Record N is always the same.

const SYLLABLES = (
  'qua ark lep ton had ron bos gau ge sym met ry field flux spin mass ive neu tri no cos mo log ' +
  'ic al re nor ma li za tion scat ter ing am pli tude de cay lat tice vac uum an om chi ral dis per'
).split(' ');
const CATEGORIES = ['hep-th', 'hep-ph', 'hep-ex', 'hep-lat', 'gr-qc', 'nucl-th', 'astro-ph.CO'];
const JOURNALS = ['Phys.Invent.D', 'J.Imag.Phys.', 'Nucl.Fict.B', 'Phys.Made.Lett.'];

/** One record in this many is in the collection that the benchmark lists as a rare set. */
const RARE_EVERY = 200;

export function randomFrom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export const WORDS = Array.from({ length: 60_000 }, (_, rank) => {
  const random = randomFrom(-rank - 2);
  const length = rank < 40 ? 1 : 2 + Math.floor(random() * 2.5);
  return Array.from({ length }, () => SYLLABLES[Math.floor(random() * SYLLABLES.length)]).join('');
});

export function field(spec: string, ...subfields: [string, string][]) {
  const [ind1, ind2] = spec.slice(3).padEnd(2).replaceAll('_', ' ');
  const inner = subfields.map(
    ([code, text]) => `    <subfield code="${code}">${text}</subfield>\n`,
  );
  return `  <datafield tag="${spec.slice(0, 3)}" ind1="${ind1}" ind2="${ind2}">\n${inner.join('')}  </datafield>\n`;
}

export function generatedRecord(number: number): string {
  const random = randomFrom(number);
  const below = (limit: number) => Math.floor(random() * limit);
  const several = <T>(count: number, make: (at: number) => T) =>
    Array.from({ length: count }, (_, at) => make(at));
  // Word frequencies follow Zipf's law, as in real text: the search index depends on that.
  const words = (count: number) =>
    several(count, () => WORDS[Math.floor(WORDS.length ** random()) - 1]).join(' ');
  const name = () => WORDS[40 + below(WORDS.length - 40)].replace(/^./, (c) => c.toUpperCase());
  const journal = () => JOURNALS[below(JOURNALS.length)];
  const eprint = `${1001 + Math.floor(number / 100_000)}.${String(number % 100_000).padStart(5, '0')}`;
  const category = CATEGORIES[below(CATEGORIES.length)];
  const year = String(1990 + below(36));
  const author = (at: number) =>
    field(
      at ? '700' : '100',
      ['a', `${name()}${random() < 0.1 ? 'ová' : ''}, ${name()}`],
      ['u', `${name()} U.`],
    );
  const fields = [
    `  <controlfield tag="001">${number}</controlfield>\n`,
    field('0247_', ['2', 'DOI'], ['a', `10.5555/invented.${year}.${number}`]),
    field('035', ['9', 'arXiv'], ['a', `oai:arXiv.org:${eprint}`]),
    field('037', ['9', 'arXiv'], ['a', `arXiv:${eprint}`], ['c', category]),
    author(0),
    field('245', ['a', `${words(6 + below(8))} at $\\sqrt{s} &lt; ${below(14)}$ TeV`]),
    field('269', ['c', `${year}-0${1 + below(9)}-1${below(10)}`]),
    field('520', ['9', 'arXiv'], ['a', `${words(70 + below(70))}.`]),
    field('65017', ['2', 'arXiv'], ['a', category]),
    ...several(2, () => field('695', ['2', 'INSPIRE'], ['a', words(2)])),
    ...several(below(6), (at) => author(at + 1)),
    field('773', ['p', journal()], ['v', `${below(120)}`], ['c', `${below(9000)}`], ['y', year]),
    field('980', ['a', number % RARE_EVERY === 0 ? 'Thesis' : 'HEP']),
    ...several(4 + below(7), () =>
      field(
        '999C5',
        ['0', `${1 + below(1_000_000)}`],
        ['s', `${journal()},${below(120)},${below(9000)}`],
      ),
    ),
  ];
  return `<record xmlns="http://www.loc.gov/MARC21/slim">\n${fields.join('')}</record>\n`;
}
