import { controlValue, dataFields, subfield, values, type MarcRecord } from '../model/marc.js';
import { plainText, wordsOf } from './plain-text.js';
import { readTitle } from './titles.js';

export type Genre = 'notice' | 'data' | 'thesis' | 'chapter' | 'book' | 'article';

/** When, where and as what a work appeared. */
export interface Publication {
  /** `YYYY`, `YYYY-MM` or `YYYY-MM-DD`. */
  readonly date?: string;
  /** A preprint that names its journal has two. */
  readonly years: readonly number[];
  /** The words of the journal's or the book's name, or of a citation. */
  readonly host: readonly string[];
  readonly publisher: string;
  readonly volume?: string;
  readonly issue?: string;
  readonly page?: string;
  readonly edition?: string;
  readonly genre?: Genre;
  readonly isPreprint: boolean;
}

/** The first row that fits counts. */
const GENRES: readonly (readonly [Genre, RegExp])[] = [
  ['notice', /errat|corrigend|^correction|^retraction|^addendum/im],
  ['data', /data ?set|software|^(?:image|figure|poster|presentation|video)$/im],
  ['thesis', /thesis|dissertation/i],
  ['chapter', /chapter|book ?(?:part|section|item)/i],
  ['book', /\bbook$|monograph/im],
  ['article', /article/i],
];
const PREPRINT = /pre-?print|e-?print|working ?paper|submitted ?version/i;
const YEAR = /(?<!\d)(?:1[4-9]|20)\d\d(?!\d)/;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

function dateOf(text: string): string | undefined {
  // Many repositories write the first of January when they know only the year.
  const exact = /\b\d{4}-[01]\d(?:-[0-3]\d)?(?!\d)/.exec(text)?.[0].replace(/-01-01$/, '');
  const year = YEAR.exec(text)?.[0];
  if (exact || !year) return exact;
  const month = MONTHS.findIndex((name) => text.toLowerCase().includes(name)) + 1;
  return month ? `${year}-${String(month).padStart(2, '0')}` : year;
}

function editionOf(statement: string | undefined): string | undefined {
  const words = statement ? readTitle(statement).words : [];
  const numbers = words.filter((word) => /^\d/.test(word));
  return numbers.join('.') || words[0]?.slice(0, 3);
}

export function readPublication(marc: MarcRecord): Publication {
  const [host] = dataFields(marc, '773');
  const inHost = (code: string): string | undefined => host && subfield(host, code);
  const citation =
    inHost('g') ?? inHost('x') ?? values(marc, '786', 'n')[0] ?? values(marc, '524', 'a')[0] ?? '';
  const numberIn = (code: string, label: RegExp): string | undefined =>
    /\d+/.exec(inHost(code) ?? '')?.[0].replace(/^0+/, '') ?? label.exec(citation)?.[1];
  const dates = [
    ...['260', '264', '269'].map((tag) => values(marc, tag, 'c')[0]),
    inHost('y'),
  ].flatMap((text) => dateOf(text ?? '') ?? []);
  const fixed = dateOf(controlValue(marc, '008')?.slice(7, 11) ?? '');
  if (dates.length === 0 && fixed) dates.push(fixed);
  const types = [...values(marc, '655', 'a'), ...values(marc, '980', 'a')].join('\n');
  const named = dataFields(marc, '502').length > 0 ? `thesis\n${types}` : types;
  return {
    date: dates[0],
    years: dates.map((date) => Number(date.slice(0, 4))),
    host: wordsOf(plainText((inHost('p') ?? inHost('t') ?? citation).slice(0, 300))),
    publisher: values(marc, '260', 'b')[0]?.slice(0, 300) ?? '',
    volume: numberIn('v', /\bvol(?:ume)?\.? ?(\d+)/i),
    issue: numberIn('n', /\b(?:no|nr|issue)\.? ?(\d+)/i),
    page: numberIn('c', /(?:\bpp?\.? ?|; )(\d+) ?[-–]/i),
    edition: editionOf(values(marc, '250', 'a')[0]),
    genre: GENRES.find(([, words]) => words.test(named))?.[0],
    isPreprint: PREPRINT.test(types),
  };
}

/** How many years lie between the two, if both say. */
export function yearsApart(a: Publication, b: Publication): number | undefined {
  const gaps = a.years.flatMap((year) => b.years.map((other) => Math.abs(year - other)));
  return gaps.length > 0 ? Math.min(...gaps) : undefined;
}

/** `2020` fits `2020-03`, and a missing date fits any. */
export function datesFit({ date: a = '' }: Publication, { date: b = '' }: Publication): boolean {
  return a.startsWith(b) || b.startsWith(a);
}

/** From 0 to 1. It knows no journals: "Phys." fits "Physical", and "JHEP" fits by its initials. */
export function hostLikeness(a: Publication, b: Publication): number {
  // Dublin Core has no element for the journal, so some sources give it as the publisher.
  const named = ({ host, publisher }: Publication): string[] =>
    (host.length > 0 ? host : wordsOf(plainText(publisher))).filter(
      (word) => !/^(?:\d|(?:of|on|the|and|for|in)$)/.test(word),
    );
  const share = (mine: string[], theirs: string[]): number => {
    const initials = theirs.map((word) => word[0]).join('');
    const found = mine.filter(
      (word) =>
        theirs.some((other) => other.startsWith(word) || (other[2] && word.startsWith(other))) ||
        (word.length > 2 && initials.includes(word)),
    );
    return found.length / (mine.length || 1);
  };
  const [one, other] = [share(named(a), named(b)), share(named(b), named(a))];
  return 0.75 * Math.max(one, other) + 0.25 * Math.min(one, other);
}
