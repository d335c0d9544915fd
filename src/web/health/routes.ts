import Router from '@koa/router';
import { collectDefaultMetrics, Histogram, Registry } from 'prom-client';
import type { Library } from '../../core/library.js';
import { checkHealth } from './checks.js';
import { currentMetrics } from './metrics.js';

/** `/healthz` and `/metrics`. It comes before the other routes, and times them all. */
export function healthRoutes(library: Library): Router {
  const ofProcess = new Registry();
  const durations = new Histogram({
    name: 'sheaf_http_request_duration_seconds',
    help: 'From a request to the last byte of its answer',
    labelNames: ['route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
    registers: [ofProcess],
  });
  let isScraped = false;
  return new Router()
    .use((ctx, next) => {
      const end = durations.startTimer();
      ctx.res.once('close', () => {
        // Label by the route's pattern, since a client could make up any number of paths.
        const seconds = end({ route: String(ctx.routerPath ?? ''), status: ctx.res.statusCode });
        const { method, path, status } = ctx;
        library.log.debug({ method, path, status, seconds }, 'request');
      });
      return next();
    })
    .get('/healthz', async (ctx) => {
      const health = await checkHealth(library);
      const isHealthy = Object.values(health).every((state) => state === 'ok');
      ctx.set('cache-control', 'no-store');
      ctx.status = isHealthy ? 200 : 503;
      ctx.body = { status: isHealthy ? 'ok' : 'failing', ...health };
    })
    .get('/metrics', async (ctx) => {
      // The default metrics monitor the event loop, so start them only once someone scrapes.
      if (!isScraped) collectDefaultMetrics({ register: ofProcess });
      isScraped = true;
      const current = await currentMetrics(library);
      ctx.set({ 'cache-control': 'no-store', 'content-type': current.contentType });
      ctx.body = await Registry.merge([current, ofProcess]).metrics();
    });
}
