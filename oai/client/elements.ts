import { attribute, child, children, text, type XmlElement } from '../../src/lib/xml/tree.js';

export interface OaiIdentity {
  readonly repositoryName: string;
  readonly baseUrl: string;
  readonly adminEmails: readonly string[];
  readonly earliestDatestamp?: string;
  readonly deletedRecord: 'no' | 'transient' | 'persistent';
  readonly granularity: 'day' | 'second';
  readonly descriptions: readonly XmlElement[];
}

export interface OaiFormat {
  readonly prefix: string;
  readonly namespace?: string;
  readonly schema?: string;
}

export interface OaiSet {
  readonly spec: string;
  readonly name: string;
}

export interface OaiHeader {
  /** Empty when the repository gave none, as is `datestamp`. */
  readonly identifier: string;
  readonly datestamp: string;
  readonly sets: readonly string[];
  readonly deleted: boolean;
}

const field = (parent: XmlElement | undefined, name: string): string | undefined =>
  text(child(parent, name));

const fields = (parent: XmlElement | undefined, name: string): string[] =>
  children(parent, name)
    .map(text)
    .filter((value) => value !== undefined);

export const contents = (parent: XmlElement, name: string): XmlElement[] =>
  children(parent, name).flatMap((element) => children(element));

export const isMarkedDeleted = (element: XmlElement | undefined): boolean =>
  attribute(element, 'status')?.trim().toLowerCase() === 'deleted';

export function readIdentity(element: XmlElement): OaiIdentity {
  const deletions = field(element, 'deletedRecord')?.toLowerCase();
  return {
    repositoryName: field(element, 'repositoryName') ?? '',
    baseUrl: field(element, 'baseURL') ?? '',
    adminEmails: fields(element, 'adminEmail'),
    earliestDatestamp: field(element, 'earliestDatestamp'),
    deletedRecord: deletions === 'persistent' || deletions === 'transient' ? deletions : 'no',
    granularity: /Thh/i.test(field(element, 'granularity') ?? '') ? 'second' : 'day',
    descriptions: contents(element, 'description'),
  };
}

export function readFormat(element: XmlElement): OaiFormat {
  return {
    prefix: field(element, 'metadataPrefix') ?? '',
    namespace: field(element, 'metadataNamespace'),
    schema: field(element, 'schema'),
  };
}

export function readSet(element: XmlElement): OaiSet {
  return { spec: field(element, 'setSpec') ?? '', name: field(element, 'setName') ?? '' };
}

export function readHeader(header: XmlElement | undefined): OaiHeader {
  return {
    identifier: field(header, 'identifier') ?? '',
    datestamp: field(header, 'datestamp') ?? '',
    sets: fields(header, 'setSpec'),
    deleted: isMarkedDeleted(header),
  };
}
