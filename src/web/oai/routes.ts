import Router from '@koa/router';
import type { Context } from 'koa';
import { promisify } from 'node:util';
import { constants, gzip } from 'node:zlib';
import type { Provider } from '../../../oai/provider/catalogue.js';
import { answer } from '../../../oai/provider/provider.js';
import type { Library } from '../../core/library.js';
import { oaiIdentifier } from '../../model/addresses.js';
import { storedCatalogue } from '../../publish/catalogue.js';
import { servedFormats } from '../../publish/originals.js';
import { readSecret } from '../../storage/settings.js';
import { readText } from '../body.js';
import type { RequestLimit } from './flow-control.js';

const compress = promisify(gzip);

/** The provider behind one of the endpoint's paths, which is the base URL that it names. */
export async function providerAt(library: Library, path = '/oai'): Promise<Provider> {
  const { config, site, database } = library;
  const tokenSecret = await readSecret(database.sql);
  return {
    identity: {
      ...config.repository,
      baseUrl: site.baseUrl + path,
      sampleIdentifier: oaiIdentifier(site.namespace, { kind: 'record', id: 1 }),
    },
    formats: await servedFormats(library),
    pageSize: config.oai.pageSize,
    tokenSecret,
    catalogue: storedCatalogue(library),
  };
}

async function argumentsOf(ctx: Context): Promise<URLSearchParams> {
  const body = ctx.method === 'POST' ? await readText(ctx) : '';
  return new URLSearchParams([ctx.querystring, body.trim()].filter(Boolean).join('&'));
}

async function send(ctx: Context, pieces: Buffer[]): Promise<void> {
  const xml = Buffer.concat(pieces);
  ctx.type = 'text/xml; charset=utf-8';
  ctx.vary('Accept-Encoding');
  // A cached page would hide changes made since its responseDate.
  ctx.set('Cache-Control', 'no-cache');
  const isZipped =
    ctx.get('accept-encoding') && ctx.acceptsEncodings('gzip', 'identity') === 'gzip';
  if (isZipped) ctx.set('Content-Encoding', 'gzip');
  const options = { level: constants.Z_BEST_SPEED, chunkSize: Math.max(xml.length >> 2, 1024) };
  ctx.body = isZipped ? await compress(xml, options) : xml;
}

export function oaiRoutes(library: Library, limit: RequestLimit): Router {
  const router = new Router();
  for (const path of ['/oai', '/oai2d']) {
    let provider: Provider | undefined;
    const respond = async (ctx: Context): Promise<void> => {
      limit(ctx, { status: 503 });
      provider ??= await providerAt(library, path);
      // A harvest in another process can add a format at any time.
      const formats = await servedFormats(library);
      await send(ctx, await answer({ ...provider, formats }, await argumentsOf(ctx)));
    };
    router.get(path, respond).post(path, respond);
  }
  return router;
}
