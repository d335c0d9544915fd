import type { ItemRef, StoredFile } from './graph.js';

/** The library's public URL, and the namespace in its OAI identifiers. */
export interface Site {
  /** Without a trailing slash. */
  readonly baseUrl: string;
  readonly namespace: string;
}

/** The largest number of a record, an object or a version. */
export const MAX_ID = 999_999_999_999;

export function parseId(text: string | undefined): number | undefined {
  return text !== undefined && /^[1-9]\d{0,11}$/.test(text) ? Number(text) : undefined;
}

export function oaiIdentifier(namespace: string, item: ItemRef): string {
  return `oai:${namespace}:${item.kind === 'object' ? 'object/' : ''}${item.id}`;
}

export function parseOaiIdentifier(
  identifier: string,
): { namespace: string; item: ItemRef } | undefined {
  const [, namespace, object, number] = /^oai:([^:]+):(object\/)?(\d+)$/.exec(identifier) ?? [];
  const id = parseId(number);
  if (namespace === undefined || id === undefined) return undefined;
  return { namespace, item: { kind: object ? 'object' : 'record', id } };
}

/** The item that an identifier names, if it is one of this namespace. */
export function ownItem(namespace: string, identifier: string): ItemRef | undefined {
  const parsed = parseOaiIdentifier(identifier);
  return parsed?.namespace === namespace ? parsed.item : undefined;
}

export function itemPath(item: ItemRef): string {
  return `/${item.kind}/${item.id}`;
}

export function versionPath(objectId: number, version: number): string {
  return `/object/${objectId}/${version}`;
}

type Encoding = Pick<StoredFile, 'format' | 'subformat'>;

function filePath(folder: string, name: string, file: Encoding): string {
  const query = file.subformat ? `?subformat=${encodeURIComponent(file.subformat)}` : '';
  return `${folder}/files/${encodeURIComponent(name + file.format)}${query}`;
}

/** The path under a record, which always leads to the file's latest version. */
export function recordFilePath(recordId: number, name: string, file: Encoding): string {
  return filePath(`/record/${recordId}`, name, file);
}

export function objectFilePath(
  object: { readonly id: number; readonly name: string },
  version: number,
  file: Encoding,
): string {
  return filePath(versionPath(object.id, version), object.name, file);
}
