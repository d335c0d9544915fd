import { arxivNumberOf } from '../formats/marc/identifier-fields.js';
import { dataFields, subfield, values, type MarcRecord } from '../model/marc.js';
import { marcKeys } from '../model/match-keys.js';

// Matching reads keys strictly, since it overwrites records. A proposal harms nothing, so this
// also reads a DOI in any spelling, and the identifiers that matching does not use.

const NAMES: Record<string, string> = {
  doi: 'DOI',
  arxiv: 'arXiv number',
  isbn: 'ISBN',
  hdl: 'handle',
  oai: 'OAI identifier',
};

export const schemeOf = (key: string): string => key.slice(0, key.indexOf(' '));

/** Such as `DOI 10.5555/1`. */
export const keyLabel = (key: string): string =>
  key.replace(/^\S+/, (scheme) => NAMES[scheme] ?? scheme).replace(/^(035 )\|/, '$1');

function doiKeys(text: string): string[] {
  const decoded = text.replace(/%([2-7][\da-f])/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  const doi = /\b10\.\d{4,9}(?:\.\d+)*\/\S*[^\s.,;/]/.exec(decoded)?.[0].toLowerCase();
  const arxiv = arxivNumberOf(doi);
  return arxiv ? [`arxiv ${arxiv}`] : doi ? [`doi ${doi}`] : [];
}

/** An ISBN in its form of thirteen digits. */
function isbnKeys(text: string): string[] {
  const digits = /^(?:97[89])?\d{9}[\dX]\b/i.exec(text.replace(/(?<=\d)[- ](?=[\dX])/gi, ''))?.[0];
  if (!digits) return [];
  const start = digits.length === 10 ? `978${digits.slice(0, 9)}` : digits.slice(0, 12);
  const sum = [...start].reduce((total, digit, at) => total + Number(digit) * (at % 2 ? 3 : 1), 0);
  return [`isbn ${start}${(10 - (sum % 10)) % 10}`];
}

/** Each is `SCHEME VALUE`. */
export function readKeys(marc: MarcRecord): string[] {
  const keys = marcKeys(marc).filter((key) => !/^(?:doi|isbn) /.test(key));
  for (const field of dataFields(marc, '024')) {
    const [value = '', scheme = ''] = [subfield(field, 'a'), subfield(field, '2')];
    if (/^hdl$/i.test(scheme)) keys.push(`hdl ${value.trim().toLowerCase()}`);
    else keys.push(...doiKeys(value));
  }
  keys.push(...values(marc, '020', 'a').flatMap(isbnKeys));
  return [...new Set(keys)].filter((key) => !key.endsWith(' '));
}
