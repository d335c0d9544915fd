import {
  dataFields,
  subfield,
  subfieldValues,
  type DataField,
  type MarcRecord,
} from '../../src/model/marc.js';
import { SOURCE_RESTRICTION } from '../../src/model/source-restrictions.js';
import { embargoUntil } from './embargo-dates.js';

const OPEN_PATHS = new Map([
  [
    'creativecommons.org',
    /^\/(?:licenses\/(?:by(?:-nc|-nd|-sa){0,2}|publicdomain)|publicdomain\/(?:zero|mark))(?:\/|$)/i,
  ],
  ['spdx.org', /^\/licenses\/CC(?:0|-BY|-PDDC|-PDM)\b/i],
  ['opendefinition.org', /^\/licenses\/cc-(?:by|zero)\b/i],
]);

const URL_IN_TEXT = /https?:\/\/[^\s<>"()]+/gi;
const OPEN_NAME =
  /(?:^|[ (])(?:cc[ _-]?(?:by|0|zero)(?![a-z\d])|creative commons (?:attribution|zero|public domain))/i;
const PUBLIC_DOMAIN =
  /^(?:public domain(?: mark| dedication)?(?: 1\.0)?|domaine public|gemeinfrei)\.?$/i;
/** Words before a licence's name that cancel it: "not under CC BY", "metadata is CC0". */
const DENIAL = /\bnot\b|\bno\b|\bmetadata\b/i;

/** Whether a 540 grants a Creative Commons licence, now or later, or marks the public domain. */
export function hasOpenLicence(marc: MarcRecord): boolean {
  return dataFields(marc, '540').some(isOpenLicence);
}

/** The restriction until the first open licence begins, on the day in its `$g`. */
export function licenceEmbargo(marc: MarcRecord): string | undefined {
  const embargoes = dataFields(marc, '540')
    .filter(isOpenLicence)
    .map((licence) => subfield(licence, 'g'))
    .map((start) => (start ? (embargoUntil(start, 'start') ?? SOURCE_RESTRICTION) : ''));
  return embargoes.sort()[0];
}

export function isOpenLicence(licence: DataField): boolean {
  const urls = subfieldValues(licence, 'u');
  if (urls.length > 0) return urls.some(isOpenUrl);
  return [...subfieldValues(licence, 'a'), ...subfieldValues(licence, 'f')].some(isOpenStatement);
}

function isOpenUrl(address: string): boolean {
  if (!URL.canParse(address)) return false;
  const { protocol, hostname, pathname } = new URL(address);
  const paths = OPEN_PATHS.get(hostname.replace(/^www\./, ''));
  return /^https?:$/.test(protocol) && paths !== undefined && paths.test(pathname);
}

function isOpenStatement(statement: string): boolean {
  if (PUBLIC_DOMAIN.test(statement.trim())) return true;
  if (/all rights reserved/i.test(statement)) return false;
  const prose = statement.replace(URL_IN_TEXT, (url) => (isOpenUrl(url) ? ' CC0 ' : ' '));
  const at = prose.search(OPEN_NAME);
  return at >= 0 && !DENIAL.test(prose.slice(0, at));
}
