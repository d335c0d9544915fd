import { dataField, type DataField } from '../../model/marc.js';

const DOI =
  /^(?:doi:? ?|info:doi\/)?(https?:\/\/(?:dx\.|www\.)?doi\.org\/)?(10\.\d{4,9}(?:\.\d+)*\/\S+)$/i;
const ARXIV_LABEL =
  /^(?:(?:oai:)?arxiv(?:\.org)?: ?|10\.48550\/arxiv\.|https?:\/\/(?:www\.|export\.)?arxiv\.org\/(?:abs|pdf)\/)/i;
const ARXIV_NUMBER =
  /^(?:(\d{4}\.\d{4,5})|([a-z-]+)(?:\.[A-Za-z-]+)?(\/\d{7}))(?:v\d+)?(?:\.pdf)?$/;
const ORCID =
  /^(?:orcid: ?)?(?:(?:https?:\/\/)?(?:www\.)?orcid\.org\/)?((?:\d{4}-){3}\d{3}[\dX])\/?$/i;
const HANDLE = /^(?:hdl:|https?:\/\/hdl\.handle\.net\/)(\S+)$/i;
const STANDARD_NUMBER = /^(?:urn:)?(isbn|issn)[: ]+([\dX -]+)$/i;

export function isWebUrl(value: string | undefined): boolean {
  return value !== undefined && /^https?:\/\/\S+$/i.test(value) && URL.canParse(value);
}

/** The bare DOI, when the whole value is one. */
export function doiOf(value: string | undefined): string | undefined {
  const [, resolver, doi] = DOI.exec(value ?? '') ?? [];
  try {
    return resolver && doi ? decodeURIComponent(doi) : doi;
  } catch {
    return doi;
  }
}

/** `1234.5678` or `hep-th/9901001`, without label, subject class or version. */
export function arxivNumberOf(value: string | undefined): string | undefined {
  const match = ARXIV_NUMBER.exec(value?.replace(ARXIV_LABEL, '') ?? '');
  return match ? (match[1] ?? `${match[2]}${match[3]}`) : undefined;
}

/** The arXiv number of a value that is labelled as one, such as `arXiv:1234.5678`. */
function labelledArxivNumber(value: string | undefined): string | undefined {
  return value && ARXIV_LABEL.test(value) ? arxivNumberOf(value) : undefined;
}

export function orcidOf(value: string | undefined): string | undefined {
  return ORCID.exec(value ?? '')?.[1]?.toUpperCase();
}

export function arxivField(number: string, category?: string): DataField {
  const written = number.includes('/') ? number : `arXiv:${number}`;
  return dataField('037', ['a', written], ['9', 'arXiv'], ['c', category]);
}

export function linkField(url: string | undefined, label?: string): DataField {
  return isWebUrl(url) ? dataField('8564_', ['u', url], ['y', label]) : dataField('856');
}

/** The fields for the work's own identifier. A DOI or URL is recognised whatever `type` says. */
export function identifierFields(value: string | undefined, type?: string): DataField[] {
  if (!value) return [];
  const doi = doiOf(value);
  const [, label = type, number = value] = STANDARD_NUMBER.exec(value) ?? [];
  const scheme = label?.toLowerCase();
  const arxiv =
    scheme === 'arxiv' ? arxivNumberOf(doi ?? value) : labelledArxivNumber(doi ?? value);
  const handle = HANDLE.exec(value)?.[1];
  const recognised = [
    ...(doi ? [standardField(doi, 'DOI')] : []),
    ...(arxiv ? [arxivField(arxiv)] : []),
    ...(handle ? [standardField(handle, 'HDL')] : []),
    ...(!doi && isWebUrl(value) ? [linkField(value)] : []),
  ];
  if (recognised.length > 0) return recognised;
  if (scheme === 'isbn') return [dataField('020', ['a', number])];
  if (scheme && /^[epl]?issn$/.test(scheme)) return [dataField('022', ['a', number])];
  if (scheme === 'hdl' || scheme === 'handle') return [standardField(value, 'HDL')];
  if (/^urn:/i.test(value)) return [standardField(value, 'URN')];
  // Records are matched on their DOIs, so an invalid one such as `n/a` goes in `$z`.
  if (scheme === 'doi') return [dataField('0247_', ['z', value], ['2', 'DOI'])];
  return [label ? standardField(value, label.toUpperCase()) : dataField('0248_', ['a', value])];
}

function standardField(value: string, source: string): DataField {
  return dataField('0247_', ['a', value], ['2', source]);
}
