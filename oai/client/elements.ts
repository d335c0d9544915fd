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

export interface OaiRecord extends OaiHeader {
  /** The element inside `metadata`, with its namespaces resolved. A deleted record has none. */
  readonly metadata?: XmlElement;
  readonly about: readonly XmlElement[];
  /** Why the record could not be read, when it could not. The rest of its page still was. */
  readonly fault?: string;
}

/** Marks the placeholder of a record that is not well-formed. */
export const FAULT_ATTRIBUTE = 'sheaf-fault';

const field = (parent: XmlElement | undefined, name: string): string | undefined =>
  text(child(parent, name));

const fields = (parent: XmlElement | undefined, name: string): string[] =>
  children(parent, name).flatMap((element) => text(element) ?? []);

const contents = (parent: XmlElement, name: string): XmlElement[] =>
  children(parent, name).flatMap((element) => children(element));

const isDeleted = (element: XmlElement | undefined): boolean =>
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
    deleted: isDeleted(header),
  };
}

export function readRecord(element: XmlElement): OaiRecord {
  // Some servers list a deleted record as a bare header, and some keep version 1's `record status`.
  const header = readHeader(element.name === 'header' ? element : child(element, 'header'));
  const { identifier, datestamp, sets } = header;
  const deleted = header.deleted || isDeleted(element);
  const metadata = deleted ? undefined : contents(element, 'metadata')[0];
  const fault = element.attributes[FAULT_ATTRIBUTE];
  const about = contents(element, 'about');
  const record = { identifier, datestamp, sets, deleted, metadata, about };
  return fault ? { ...record, fault } : record;
}

/** A date as servers write it, in seconds since the epoch. Without a zone it is UTC. */
export function readTime(written: string | undefined): number | undefined {
  const [, day, time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:[.,]\d+)?)? ?(Z|[+-]\d\d:?\d\d)?Z?$/.exec(
      written ?? '',
    ) ?? [];
  const seconds = Date.parse(`${day}T${time}${zone}`) / 1000;
  return day === undefined || Number.isNaN(seconds) ? undefined : seconds;
}
