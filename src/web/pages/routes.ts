import Router from '@koa/router';
import type { Middleware } from 'koa';
import type { Library } from '../../core/library.js';
import type { RequestLimit } from '../oai/flow-control.js';
import { adminRoutes } from './admin/routes.js';
import { collectionPage } from './collection.js';
import { explorePage } from './explore.js';
import { homePage } from './home.js';
import { objectPage } from './object.js';
import { failurePage, numberIn, parameter, publisher } from './page.js';
import { recordPage } from './record.js';
import { searchPage } from './search.js';
import { staticFiles } from './static-files.js';

export function pageRoutes(library: Library, limit: RequestLimit): Router {
  const files = staticFiles();
  const page = publisher(library, files);
  const explore = page((visit) => {
    limit(visit.ctx, { status: 429 });
    return explorePage(visit);
  });
  const collection = page((visit) => collectionPage(visit, parameter(visit.ctx, 'spec')));
  const record = page((visit) => recordPage(visit, numberIn(visit.ctx, 'id')));
  const object = page((visit) => objectPage(visit, numberIn(visit.ctx, 'id')));
  const version = page((visit) =>
    objectPage(visit, numberIn(visit.ctx, 'id'), numberIn(visit.ctx, 'version')),
  );
  return new Router()
    .use(adminRoutes(page).routes())
    .get('/assets/*name', (ctx) => files.send(ctx, parameter(ctx, 'name')))
    .get('/', page(homePage))
    .get('/search', page(searchPage))
    .get('/explore', explore)
    .get('/collection/:spec', collection)
    .get('/record/:id', record)
    .get('/object/:id', object)
    .get('/object/:id/:version', version);
}

/** Answers a browser with a page when nothing after this middleware knows the path. */
export function missingPages(library: Library): Middleware {
  const page = publisher(library, staticFiles());
  const failure = { status: 404, message: 'there is no such page' };
  const show = page(({ language }) => failurePage(language, failure));
  return async (ctx, next) => {
    await next();
    if (ctx.status === 404 && !ctx.body && ctx.accepts('text', 'html') === 'html') await show(ctx);
  };
}
