import Router from '@koa/router';
import type { Context } from 'koa';
import type { Library } from '../core/library.js';
import { parseId } from '../model/addresses.js';
import {
  latestVersion,
  versionOf,
  type ItemRef,
  type StoredFile,
  type StoredObject,
  type Version,
} from '../model/graph.js';
import { isDeleted, type ItemView } from '../model/views.js';
import { needsToken } from '../model/visibility.js';
import { viewItem } from '../views/viewer.js';
import { audienceOf, requireScope, tokenOf } from './access.js';
import { queryValue } from './body.js';
import { sendFile } from './send-file.js';

interface FileAddress {
  /** With its extension. */
  readonly name: string;
  /** Absent: the latest. */
  readonly version?: string;
  readonly subformat: string;
}

function namedObjects(view: ItemView): { name: string; object: StoredObject }[] {
  return view.kind === 'record'
    ? view.attachments.map(({ name, view: { object } }) => ({ name, object }))
    : [{ name: view.object.name, object: view.object }];
}

function find(
  view: ItemView,
  wanted: FileAddress,
): { version: Version; file: StoredFile } | undefined {
  for (const { name, object } of namedObjects(view)) {
    const version = wanted.version
      ? versionOf(object, parseId(wanted.version) ?? 0)
      : latestVersion(object);
    const file = version?.files.find(
      ({ format, subformat }) => name + format === wanted.name && subformat === wanted.subformat,
    );
    if (version && file) return { version, file };
  }
  return undefined;
}

async function download(library: Library, ctx: Context, kind: ItemRef['kind']): Promise<void> {
  const { id, name = '', version: number } = ctx.params as Record<string, string>;
  const token = await tokenOf(library, ctx);
  const audience = audienceOf(token);
  const view = await viewItem(library, audience, { kind, id: parseId(id) ?? 0 });
  if (view && isDeleted(view)) ctx.throw(410, `${kind} ${id} was deleted`);
  const wanted = {
    name,
    version: number ?? queryValue(ctx, 'version'),
    subformat: queryValue(ctx, 'subformat') ?? '',
  };
  // The public view omits hidden files, so they give 404 as if they never existed.
  const { version, file } = (view && find(view, wanted)) ?? ctx.throw(404, 'there is no such file');
  if (needsToken(version, file, library.clock() / 1000))
    requireScope(ctx, token, 'read', 'this file is restricted, and');
  // A public file may be replaced or restricted at any time, so caches must ask again.
  ctx.set('cache-control', audience === 'token' ? 'private, no-store' : 'public, no-cache');
  ctx.vary('Authorization');
  if (file.remoteUrl) ctx.redirect(file.remoteUrl);
  else await sendFile(library.files, ctx, name, file);
}

export function downloadRoutes(library: Library): Router {
  return new Router()
    .get('/record/:id/files/:name', (ctx) => download(library, ctx, 'record'))
    .get('/object/:id/:version/files/:name', (ctx) => download(library, ctx, 'object'));
}
