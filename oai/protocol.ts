export const OAI_NAMESPACE = 'http://www.openarchives.org/OAI/2.0/';

export type Verb =
  'Identify' | 'ListMetadataFormats' | 'ListSets' | 'GetRecord' | 'ListIdentifiers' | 'ListRecords';

export type ListVerb = 'ListRecords' | 'ListIdentifiers';

export const ERROR_CODES = [
  'badArgument',
  'badResumptionToken',
  'badVerb',
  'cannotDisseminateFormat',
  'idDoesNotExist',
  'noMetadataFormats',
  'noRecordsMatch',
  'noSetHierarchy',
] as const;

type ErrorCode = (typeof ERROR_CODES)[number];

/** An `error` element. A remote repository may send a code that the protocol does not have. */
export class OaiError extends Error {
  override readonly name = 'OaiError';

  constructor(
    readonly code: ErrorCode | (string & {}),
    message: string,
  ) {
    super(message);
  }
}

export function isMetadataPrefix(text: string): boolean {
  return /^[\w\-.!~*'()]+$/.test(text);
}

export function isSetSpec(text: string): boolean {
  return text.split(':').every(isMetadataPrefix);
}

const SCHEME_AND_HOST = /^[a-z][a-z\d+.-]*:(?:\/\/[\w.-]+(?::\d{1,5})?(?=[/?#]|$)|(?!\/\/))/i;
const URI_PART = /^[\w\-.~!$&'()*+,;=:@/?%]*$/;

/** Whether this is a URI, as the identifier of an item must be. */
export function isIdentifier(text: string): boolean {
  if (!SCHEME_AND_HOST.test(text) || /%(?![\da-f]{2})/i.test(text)) return false;
  const parts = text.split('#');
  return parts.length <= 2 && parts.every((part) => URI_PART.test(part));
}
