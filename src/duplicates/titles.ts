import { GREEK, isOneSlipApart, plainText, wordsOf } from './plain-text.js';

export interface Title {
  /** Without small words such as "the". Numbers are in digits. */
  readonly words: readonly string[];
  /** The same words, divided into title, subtitles and what stands in brackets. */
  readonly segments: readonly (readonly string[])[];
  /** The words without blanks, so that "data base" equals "database". */
  readonly letters: string;
  /** Words such as "erratum" and "reply", where they stand as a label would. */
  readonly notices: readonly string[];
  /** The numbers of parts, such as the 2 of "Part II". */
  readonly numbers: readonly string[];
  /** The first `+` or `-` that is a charge, as in `D^+` and `CD4+`. */
  readonly sign?: string;
}

export type TitleLikeness =
  /** Apart from spelling and punctuation. */
  | 'same'
  /** One has a subtitle or a note that the other lacks. */
  | 'subtitle'
  /** One has all the words of the other, and a few more or in another order. */
  | 'extended'
  /** Most words agree, but each has some of its own. */
  | 'reworded'
  /** One is an erratum, a comment, a reply or a supplement. */
  | 'notice'
  /** Another part, volume, year or charge. */
  | 'numbered'
  | 'different';

const LONGEST_TITLE = 1000;

const SMALL_WORDS = new Set(
  (
    'a an the of on in at for to and with by from as its s der die das und von le la les de du des ' +
    'et el los y il di'
  ).split(' '),
);

const numbered = (list: string): [string, string][] =>
  list.split(' ').map((word, at) => [word, String(at + 1)]);

const SPELLINGS = new Map([
  ...GREEK,
  ...numbered('i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx'),
  ...numbered('one two three four five six seven eight nine ten'),
  ...numbered('first second third fourth fifth sixth seventh eighth ninth tenth'),
  ...numbered('一 二 三 四 五 六 七 八 九 十'),
  ['pt', 'part'],
  ['vol', 'volume'],
]);

const SEGMENT_END = /[:;?!()[\]"“”«»—。]|\.\s|\s[-–/]+\s|--/;

/** What a notice about another work calls itself, or a work that only accompanies another. */
const NOTICE =
  /^(?:errat(?:um|a|as)|corrigend(?:um|a)|corrections?|addend(?:um|a)|retract(?:ion|ed)|withdrawal|concern|comments?|commentary|remarks?|notes?|discussion|reply|re|response|rejoinder|rebuttal|letter|supplement(?:al|ary)?|supporting|appendix|additional|dataset|replication|revisited|update|berichtigung|korrektur|kommentar|erwiderung|rectificatif|commentaire|reponse|correccion|comentario|respuesta|исправлени[ея]|поправка|комментарии|ответ)$/;
const ANY_NOTICE = /勘误|勘誤|更正|訂正|正誤|^(?:data|code|slides) (?:for|from)\b/i;
const PART =
  /^(?:part|volume|book|chapter|no|number|issue|paper|edition|ed|version|series|teil|band|bd|heft|auflage|tome|partie|parte|tomo|том|часть|第)$/;
const CHARGE = /(?<=[\p{L}\d^*])[+−]|(?<=\^)-/u;
const NEGATION = /^(?:non|not|no|without|anti)$/;

const isNumber = (word: string): boolean => /^\p{N}/u.test(word);

function spelled(word: string): string {
  if (/^\d/.test(word)) return word.replace(/^0+(?=\d)|\D+$/g, '');
  return SPELLINGS.get(word) ?? word;
}

const noticesIn = (segment: readonly string[]): string[] =>
  segment.filter((word, at) => (at < 2 || at === segment.length - 1) && NOTICE.test(word));

function partNumbersIn(segment: readonly string[]): string[] {
  return segment.filter((word, at) => {
    // A first part often gets its number only when the second appears.
    if (word === '1' || (word.length > 1 && !isNumber(word))) return false;
    if (PART.test(segment[at - 1] ?? '') || /^[上中下续続]$/.test(word)) return true;
    if (!isNumber(word)) return false;
    const isAtEdge = at === 0 || at === segment.length - 1;
    return PART.test(segment[at + 1] ?? '') || (isAtEdge && word.length < 3);
  });
}

export function readTitle(text: string): Title {
  const plain = plainText(text.slice(0, LONGEST_TITLE));
  const segments = plain
    .split(SEGMENT_END)
    .map((segment) =>
      wordsOf(segment)
        // A last "A" is a name, as in "Part A" and "vitamin A".
        .filter(
          (word, at, all) => !SMALL_WORDS.has(word) || (word === 'a' && at === all.length - 1),
        )
        .map(spelled),
    )
    .filter((segment) => segment.length > 0);
  const words = segments.flat();
  const notices = [...segments.flatMap(noticesIn), ...wordsOf(ANY_NOTICE.exec(plain)?.[0] ?? '')];
  const numbers = segments.flatMap(partNumbersIn);
  const sign = CHARGE.exec(plain)?.[0].replace('−', '-');
  return { words, segments, letters: words.join(''), notices, numbers, sign };
}

const OTHER_SPELLING: Record<string, string> = { iz: 'is', our: 'or', ae: 'a', oe: 'o', ue: 'u' };

/** Without its ending, and in one of its spellings. */
const stem = (word: string): string =>
  word
    .replace(/(?<=...)(?:ies|ed|es|[esy])$/, '')
    .replace(/(?<=..)(?:iz|our|ae|oe|ue)/g, (letters) => OTHER_SPELLING[letters] ?? letters);

/** The start of a word, which most of its variants share. */
export const rootOf = (word: string): string => stem(word).slice(0, 5);

/** A plural, another spelling or a slip of the pen. "Organic" is not "inorganic". */
function isVariant(a: string, b: string): boolean {
  if (a[0] !== b[0] || isNumber(a)) return false;
  return (Math.min(a.length, b.length) >= 5 && isOneSlipApart(a, b)) || stem(a) === stem(b);
}

/** Takes from both lists the words that `agree`. */
function strike(a: string[], b: string[], agree: (a: string, b: string) => boolean): void {
  for (let at = a.length - 1; at >= 0; at--) {
    const place = b.findLastIndex((other) => agree(a[at] ?? '', other));
    if (place < 0) continue;
    a.splice(at, 1);
    b.splice(place, 1);
  }
}

/** Takes "database" from `whole`, and "data" and "base" from `split`. */
function strikeCompounds(whole: string[], split: string[]): void {
  for (let at = split.length - 2; at >= 0; at--) {
    const place = at + 1 < split.length ? whole.indexOf(`${split[at]}${split[at + 1]}`) : -1;
    if (place < 0) continue;
    whole.splice(place, 1);
    split.splice(at, 2);
  }
}

/** The words of each that the other lacks. */
function ownWords(a: readonly string[], b: readonly string[]): [string[], string[]] {
  const [onlyA, onlyB] = [[...a], [...b]];
  strike(onlyA, onlyB, (one, other) => one === other);
  strikeCompounds(onlyA, onlyB);
  strikeCompounds(onlyB, onlyA);
  strike(onlyA, onlyB, isVariant);
  return [onlyA, onlyB];
}

function readAlike(a: readonly string[], b: readonly string[]): boolean {
  if (a.length !== b.length) return ownWords(a, b).every((own) => own.length === 0);
  return a.every((word, at) => word === b[at] || isVariant(word, b[at] ?? ''));
}

/** Whether some of the longer title's segments, in a row, are the shorter title. */
function hasAsSegments(long: Title, short: Title): boolean {
  return long.segments.some((_, start) =>
    long.segments.some(
      (_, end) =>
        end >= start && readAlike(long.segments.slice(start, end + 1).flat(), short.words),
    ),
  );
}

/** `overlap` is the share of their words that the two have in common. */
export function compareTitles(a: Title, b: Title): { likeness: TitleLikeness; overlap: number } {
  const signsDiffer = a.sign && b.sign && a.sign !== b.sign;
  if (a.letters === b.letters) return { likeness: signsDiffer ? 'numbered' : 'same', overlap: 1 };
  const [short, long] = a.letters.length <= b.letters.length ? [a, b] : [b, a];
  const [onlyShort, onlyLong] = ownWords(short.words, long.words);
  const overlap = 1 - (onlyShort.length + onlyLong.length) / (a.words.length + b.words.length);
  const likeness = (): TitleLikeness => {
    const hasOwn = (list: 'notices' | 'numbers'): boolean =>
      onlyShort.some((word) => short[list].includes(word)) ||
      onlyLong.some((word) => long[list].includes(word));
    if (hasOwn('notices')) return 'notice';
    if (hasOwn('numbers') || (onlyShort.some(isNumber) && onlyLong.some(isNumber)))
      return 'numbered';
    if ([...onlyShort, ...onlyLong].some((word) => NEGATION.test(word))) return 'different';
    if (onlyShort.length > 0 && onlyLong.length > 0)
      return overlap >= 0.7 ? 'reworded' : 'different';
    if (overlap === 1 && readAlike(a.words, b.words)) return 'same';
    // A subtitle may move, but "the effect of A on B" is not "the effect of B on A".
    if (overlap === 1) return a.segments.length + b.segments.length > 2 ? 'extended' : 'reworded';
    if (hasAsSegments(long, short)) return 'subtitle';
    return overlap >= 0.7 || (short.words.length >= 4 && overlap >= 0.3) ? 'extended' : 'different';
  };
  return { likeness: likeness(), overlap };
}
