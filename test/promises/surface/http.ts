import Router from '@koa/router';
import { mock } from 'node:test';
import type { Library } from '../../support/repository.js';

/** The routes of the router that answers a request, so one that is not mounted does not count. */
export async function routeLines({ get }: Library): Promise<string[]> {
  const match = mock.method(Router.prototype, 'match');
  await get('/no-such-path').finally(() => match.mock.restore());
  const layers = match.mock.calls.flatMap((call) => (call.this as Router).stack);
  return layers.flatMap(({ path, methods }) => {
    // Only the route that refuses unknown paths takes every method.
    if (methods.includes('TRACE')) return [];
    // A caller never sees the names of parameters.
    const pattern = String(path).replace(/([:*])\w+/g, (_, sign) => (sign === ':' ? '_' : '*'));
    const paths = [pattern.replace(/\{.*?\}/g, ''), pattern.replace(/[{}]/g, '')];
    return methods.flatMap((method) => paths.map((one) => `${method} ${one}`));
  });
}

/** Sheaf's own metrics, with their types and labels. */
export async function metricLines({ get }: Library): Promise<string[]> {
  await (await get('/healthz')).text();
  const text = await (await get('/metrics')).text();
  const types = [...text.matchAll(/^# TYPE (sheaf_\w+) (\w+)/gm)];
  const labels = [...text.matchAll(/^(sheaf_\w+)\{(.*)\}/gm)].flatMap(([, name, pairs]) =>
    [...pairs.matchAll(/(\w+)="[^"]*"/g)].map(([, label]) => `${name} has the label ${label}`),
  );
  return [...types.map(([, name, type]) => `${name}: ${type}`), ...labels];
}
