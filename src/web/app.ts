import Router from '@koa/router';
import Koa, { type Middleware } from 'koa';
import type { Library } from '../core/library.js';
import { codeOf } from '../lib/errors.js';
import { apiRoutes } from './api/routes.js';
import { downloadRoutes } from './downloads.js';
import { errorHandler } from './errors.js';
import { healthRoutes } from './health/routes.js';
import { requestLimit } from './oai/flow-control.js';
import { oaiRoutes } from './oai/routes.js';
import { missingPages, pageRoutes } from './pages/routes.js';

/** When Sheaf is mounted in another app, an earlier body parser would leave every POST empty. */
const refuseReadBody: Middleware = (ctx, next) => {
  if (!ctx.req.readableDidRead) return next();
  throw new Error("an earlier middleware has read the request's body; put Sheaf's before it");
};

/** All of Sheaf's routes. A request for any other path goes on to the next middleware. */
export function middleware(library: Library): Middleware {
  const router = new Router().use(refuseReadBody);
  const limit = requestLimit(library);
  for (const area of [healthRoutes, oaiRoutes, downloadRoutes, apiRoutes, pageRoutes])
    router.use(area(library, limit).routes());
  const routes = router.routes() as Middleware;
  const allowedMethods = router.allowedMethods() as Middleware;
  const handleErrors = errorHandler(library);
  return async (ctx, next) => {
    let isOurs = true;
    await handleErrors(ctx, async () => void (await routes(ctx, async () => (isOurs = false))));
    if (!isOurs) await allowedMethods(ctx, next);
  };
}

export function createApp(library: Library): Koa {
  const app = new Koa().use(missingPages(library)).use(middleware(library));
  app.on('error', (error: unknown) => {
    // A client that goes away in mid-response is no fault of ours.
    const isHangUp = /^(ECONNRESET|EPIPE|ERR_STREAM_PREMATURE_CLOSE|HPE_)/.test(
      codeOf(error) ?? '',
    );
    library.log[isHangUp ? 'debug' : 'error']({ err: error }, 'response failed');
  });
  return app;
}
