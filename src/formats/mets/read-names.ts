import { InputError } from '../../lib/errors.js';
import { present } from '../../lib/plain-data.js';
import { oaiIdentifier, parseId, parseOaiIdentifier } from '../../model/addresses.js';
import type { EndRef } from '../../model/changes.js';
import { given, type MetsDocument } from './read-sections.js';

// The ways in which METS names an object or one of its versions.

const SHORT_NAME = /^(tmp|objId):([^:]+)(?::(.+))?$/is;
const OBJECT_URL = /\/object\/(\d+)(?:\/(\d+))?$/;

export function isShortName(name: string | undefined): boolean {
  return SHORT_NAME.test(name ?? '');
}

/** Parses `tmp:NAME` or `objId:ID`, with an optional `:VERSION`: a number, or a new one's name. */
export function byShortName(name: string, line: number): EndRef | undefined {
  const [, kind, key = '', label] = SHORT_NAME.exec(name) ?? [];
  if (kind === undefined) return undefined;
  const isNew = kind.toLowerCase() === 'tmp';
  const id = parseId(key);
  if (!isNew && id === undefined) throw new InputError(`"${name}" names no object number`, line);
  const version = label && (parseId(label) ?? { tmp: `${isNew ? '' : 'objId:'}${key}:${label}` });
  return {
    object: !isNew && id ? { by: 'id', id } : { by: 'tmp', name: key },
    ...present({ version: version || undefined }),
  };
}

/** Parses the URL of an object or version in the Sheaf that the document's OBJID names. */
export function byUrl(document: MetsDocument, url: string | undefined): EndRef | undefined {
  const namespace = parseOaiIdentifier(given(document.root, 'OBJID') ?? '')?.namespace;
  const [, object, version] = OBJECT_URL.exec(url ?? '') ?? [];
  const id = parseId(object);
  if (namespace === undefined || id === undefined) return undefined;
  return {
    object: { by: 'identifier', identifier: oaiIdentifier(namespace, { kind: 'object', id }) },
    ...present({ version: parseId(version) }),
  };
}
