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
  return new Router()
    .use(adminRoutes(page).routes())
    .get('/assets/*name', (ctx) => files.send(ctx, parameter(ctx, 'name')))
    .get('/', page(homePage))
    .get('/search', page(searchPage))
    .get(
      '/explore',
      page((visit) => {
        limit(visit.ctx, 429);
        return explorePage(visit);
      }),
    )
    .get(
      '/collection/:spec',
      page((visit) => collectionPage(visit, parameter(visit.ctx, 'spec'))),
    )
    .get(
      '/record/:id',
      page((visit) => recordPage(visit, numberIn(visit.ctx, 'id'))),
    )
    .get(
      '/object/:id',
      page((visit) => objectPage(visit, numberIn(visit.ctx, 'id'))),
    )
    .get(
      '/object/:id/:version',
      page((visit) => objectPage(visit, numberIn(visit.ctx, 'id'), numberIn(visit.ctx, 'version'))),
    );
}

/** Answers a browser with a page when nothing after this middleware knows the path. */
export function missingPages(library: Library): Middleware {
  const show = publisher(
    library,
    staticFiles(),
  )(({ language }) => failurePage(language, { status: 404, message: 'there is no such page' }));
  return async (ctx, next) => {
    await next();
    if (ctx.status === 404 && !ctx.body && ctx.accepts('text', 'html') === 'html') await show(ctx);
  };
}
