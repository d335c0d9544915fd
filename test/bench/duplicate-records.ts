import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/scratch.js';
import { field, randomFrom, WORDS } from './records.js';

// Invented records of about 1.5 KB, with planted duplicates. Record N is always the same.

/** In each hundred, these places have a record that looks like an earlier one. */
const TWINS = { 25: 'preprint', 50: 'doi', 75: 'slip' } as Record<number, string>;
const LOOKALIKES = { 30: 'Erratum: TITLE', 60: 'TITLE. Part II' } as Record<number, string>;

const isEditorial = (number: number) => number % 10 === 1;

/** A twin's original is far back, so that the two are never read together. */
const originalOf = (number: number) =>
  Math.floor(number / 200) * 100 + (number % 100) - (number % 200 < 100 ? 1 : 2);

function paper(number: number) {
  const random = randomFrom(number);
  const below = (limit: number) => Math.floor(random() * limit);
  // Words and family names follow Zipf's law, so some authors and words are very common.
  const common = (skipped: number) => WORDS[skipped + Math.floor(50_000 ** random())];
  const words = (count: number) => Array.from({ length: count }, () => common(0)).join(' ');
  const name = () => `${common(100)}, ${WORDS[100 + below(2000)]}`;
  return {
    title: `${words(4 + below(9))} ${WORDS[1000 + below(50_000)]}`,
    authors: Array.from({ length: 1 + below(6) }, name),
    abstract: words(60),
    year: 1990 + below(36),
    month: 1 + below(9),
    doi: `10.5555/invented.${number}`,
    page: String(1 + below(9000)) as string | undefined,
  };
}

function plan(number: number): ReturnType<typeof paper> {
  const own = paper(number);
  // A third of the editorials are unsigned, and a third are by one editor.
  if (isEditorial(number))
    return { ...own, title: 'Editorial', authors: [[], ['Marlow, Ida'], own.authors][number % 3] };
  const [twin, lookalike] = [TWINS[number % 100], LOOKALIKES[number % 100]];
  if (!twin && !lookalike) return own;
  const original = paper(originalOf(number));
  const bare = { ...original, doi: '', page: undefined };
  if (lookalike) return { ...bare, title: lookalike.replace('TITLE', original.title) };
  if (twin === 'doi') return { ...original, doi: `doi.org/${original.doi.toUpperCase()}` };
  if (twin === 'slip')
    return { ...bare, title: `${original.title}s`, authors: bare.authors.toReversed() };
  const authors = original.authors.map((name) => name.replace(/(, .).*/, '$1.'));
  return { ...bare, authors, year: original.year - 1 };
}

function recordXml(number: number): string {
  const { title, authors, abstract, year, month, doi, page } = plan(number);
  const fields = [
    doi && field('0247_', ['2', 'DOI'], ['a', doi]),
    field('035', ['9', 'bench'], ['a', String(number)]),
    ...authors.map((name, at) => field(at ? '700' : '100', ['a', name])),
    field('245', ['a', title]),
    field('260', ['c', `${year}-0${month}`]),
    field('520', ['a', abstract]),
    page && field('773', ['p', 'J.Imag.Phys.'], ['v', String(year - 1980)], ['c', page]),
  ];
  return `<record>\n${fields.filter(Boolean).join('')}</record>\n`;
}

/** A MARCXML file, and the pairs of record numbers that it gives in an empty library. */
export function writeWithDuplicates(count: number) {
  const file = join(scratchFolder(), 'records.xml');
  const planted = new Set<string>();
  const handle = openSync(file, 'w');
  writeSync(handle, '<collection xmlns="http://www.loc.gov/MARC21/slim">\n');
  for (let number = 1; number <= count; number++) {
    writeSync(handle, recordXml(number));
    if (TWINS[number % 100]) planted.add(String([originalOf(number), number]));
  }
  writeSync(handle, '</collection>\n');
  closeSync(handle);
  return { file, planted };
}
