import Router from '@koa/router';
import type { Context } from 'koa';
import { mediaType } from '../formats/media-types.js';
import { parseId } from '../model/addresses.js';
import {
  latestVersion,
  versionOf,
  type StoredFile,
  type StoredObject,
  type Version,
} from '../model/graph.js';
import { isHidden, needsToken } from '../model/visibility.js';
import { viewItem } from '../render/viewer.js';
import type { Repository } from '../repository/repository.js';
import { refuse, scopesOf } from './access.js';
import { queryValue } from './body.js';

interface Named {
  readonly name: string;
  readonly object: StoredObject;
}

async function sendFile(
  repository: Repository,
  ctx: Context,
  candidates: readonly Named[],
  number: string | undefined,
  mayRead: boolean,
): Promise<void> {
  const subformat = queryValue(ctx, 'subformat') ?? '';
  const wanted = (ctx.params as Record<string, string>).name;
  const found = candidates.flatMap(({ name, object }): [Version, StoredFile][] => {
    const version = number ? versionOf(object, parseId(number) ?? 0) : latestVersion(object);
    const file = version?.files.find(
      (one) => name + one.format === wanted && one.subformat === subformat,
    );
    return version && file ? [[version, file]] : [];
  });
  const [version, file] = found[0] ?? ctx.throw(404, 'there is no such file');
  const isGuarded = isHidden(file) || needsToken(version, file, repository.clock() / 1000);
  if (isGuarded && !mayRead) refuse(ctx, 'this file is restricted');
  if (file.remoteUrl) return ctx.redirect(file.remoteUrl);
  ctx.set({ 'content-security-policy': 'sandbox', 'x-content-type-options': 'nosniff' });
  ctx.type = mediaType(file.format);
  ctx.body = await repository.files.open(file.sha256);
  ctx.length = file.size;
}

export function downloadRoutes(repository: Repository): Router {
  const router = new Router();
  for (const path of ['/record/:id/files/:name', '/object/:id/:version/files/:name']) {
    router.get(path, async (ctx) => {
      const mayRead = (await scopesOf(repository, ctx)).includes('read');
      const item = {
        kind: path.startsWith('/record') ? 'record' : 'object',
        id: parseId(ctx.params.id) ?? 0,
      } as const;
      const view =
        (await viewItem(repository, mayRead ? 'token' : 'public', item)) ??
        ctx.throw(404, 'there is no such file');
      const named =
        view.kind === 'record'
          ? view.attachments.map(({ name, view }) => ({ name, object: view.object }))
          : [{ name: view.object.name, object: view.object }];
      await sendFile(
        repository,
        ctx,
        named,
        ctx.params.version ?? queryValue(ctx, 'version'),
        mayRead,
      );
    });
  }
  return router;
}
