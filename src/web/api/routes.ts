import Router, { type RouterContext } from '@koa/router';
import type { Context } from 'koa';
import { z } from 'zod';
import type { Library } from '../../core/library.js';
import { InputError, messageOf } from '../../lib/errors.js';
import { audienceOf, requireScope, tokenOf } from '../access.js';
import { readUtf8 } from '../body.js';
import { showFailuresWith, type FailureWriter } from '../errors.js';
import { parseParameters, parseValue } from '../parameters.js';
import { COLLECTION_ROUTES } from './collections.js';
import { CONTENTS_ROUTE } from './contents.js';
import { INFO_ROUTES } from './more-info.js';
import { OBJECT_ROUTES } from './objects.js';
import { openApiDocument } from './openapi.js';
import { ORIGINAL_ROUTES } from './originals.js';
import { RECORD_ROUTES } from './records.js';
import { REVIEW_ROUTES } from './review.js';
import { robotRoutes } from './robot.js';
import { API_ROOT, route, type Route } from './route.js';
import { SEARCH_ROUTES } from './search.js';
import { SOURCE_ROUTES } from './sources.js';
import { TASK_ROUTES } from './tasks.js';

const ROUTES: readonly Route[] = [
  ...RECORD_ROUTES,
  ...OBJECT_ROUTES,
  ...ORIGINAL_ROUTES,
  CONTENTS_ROUTE,
  ...INFO_ROUTES,
  ...COLLECTION_ROUTES,
  ...SEARCH_ROUTES,
  ...TASK_ROUTES,
  ...REVIEW_ROUTES,
  ...SOURCE_ROUTES,
  route({
    method: 'get',
    path: '/openapi.json',
    name: 'getOpenApi',
    summary: 'This document.',
    response: z.record(z.string(), z.unknown()),
    handle: async ({ library }) => openApiDocument(library, ROUTES),
  }),
];

const writeJson: FailureWriter = (ctx, { status, message, line, parameter }) => {
  ctx.body = { error: { status, message, line, parameter } };
};

async function readJson({ config: { limits } }: Library, ctx: Context): Promise<unknown> {
  const text = await readUtf8(ctx, limits.recordBytes);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`the body is not JSON: ${messageOf(error)}`);
  }
}

async function handleRoute(library: Library, declared: Route, ctx: RouterContext): Promise<void> {
  showFailuresWith(ctx, writeJson);
  const token = await tokenOf(library, ctx);
  if (declared.scope) requireScope(ctx, token, declared.scope);
  ctx.body = await declared.handle({
    library,
    ctx,
    token,
    audience: audienceOf(token),
    params: parseParameters(ctx, declared.params ?? {}, ctx.params),
    query: parseParameters(ctx, declared.query ?? {}, ctx.query),
    body: declared.body && parseValue(ctx, declared.body, await readJson(library, ctx)),
  });
  ctx.status = declared.status ?? 200;
  ctx.set('x-content-type-options', 'nosniff');
  ctx.set('cache-control', token ? 'private, no-store' : 'no-cache');
  ctx.vary('Authorization');
}

const ANY_PATH = `${API_ROOT}{/*rest}`;

function refuseUnknown(ctx: RouterContext): never {
  showFailuresWith(ctx, writeJson);
  const others = (ctx.matched ?? []).filter(({ path }) => path !== ANY_PATH);
  const allow = others.flatMap(({ methods }) => methods).join(', ');
  if (allow) ctx.throw(405, `${ctx.path} takes ${allow}`, { headers: { allow } });
  ctx.throw(404, `there is no route ${ctx.path}; ${API_ROOT}/openapi.json lists them`);
}

export function apiRoutes(library: Library): Router {
  const router = new Router();
  for (const declared of ROUTES) {
    const path = API_ROOT + declared.path.replace(/\{(\w+)\}/g, ':$1');
    router[declared.method](path, (ctx) => handleRoute(library, declared, ctx));
  }
  return router.use(robotRoutes(library).routes()).all(ANY_PATH, refuseUnknown);
}
