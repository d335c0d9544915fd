import { expect } from 'chai';
import dns from 'node:dns';
import type { IncomingMessage } from 'node:http';
import { syncBuiltinESMExports } from 'node:module';
import { HttpClient, TooManyRedirects } from '../../../src/lib/http/client.js';
import { failureOf } from '../../support/failures.js';
import { behindProxy } from '../../support/proxy.js';
import { serveOnLoopback } from '../../support/scratch.js';

const redirects = { limit: 2, target: (location: string, from: URL) => new URL(location, from) };

async function serve(status = 200, headers: Record<string, string> = {}) {
  const requests: IncomingMessage[] = [];
  const origin = await serveOnLoopback((request, response) => {
    requests.push(request);
    response.writeHead(status, headers).end();
  });
  return { url: new URL(origin), requests };
}

describe('the HTTP client', () => {
  it('follows a redirect only when told to, and leaves the credentials behind', async () => {
    const other = await serve();
    const { url, requests } = await serve(307, { location: other.url.href });
    const credentials = { site: url, headers: () => ({ authorization: 'secret' }) };
    expect(await new HttpClient().send(url, { credentials })).to.include({ status: 307 });
    await new HttpClient().send(url, { credentials, redirects });
    const seen = [...requests, ...other.requests].map(({ headers }) => headers.authorization);
    expect(seen).to.eql(['secret', 'secret', undefined]);
  });

  it('repeats a POST after a redirect, except after 303', async () => {
    const other = await serve();
    for (const status of [302, 303]) {
      const { url } = await serve(status, { location: other.url.href });
      await new HttpClient().send(url, { body: 'a=b', redirects });
    }
    expect(other.requests.map(({ method }) => method)).to.eql(['POST', 'GET']);
  });

  it('follows as many redirects as its limit says', async () => {
    const { url, requests } = await serve(302, { location: '/' });
    const failure = await failureOf(new HttpClient().send(url, { redirects }));
    expect(failure).to.be.instanceOf(TooManyRedirects);
    expect(requests).to.have.length(3);
  });

  it('goes through the proxy unless it is direct', async () => {
    const { url, requests } = await serve();
    const urls = await behindProxy(async () => {
      await new HttpClient().send(new URL('/proxied', url));
      await new HttpClient({ direct: true }).send(new URL('/direct', url));
    });
    expect(urls).to.eql([`${url.origin}/proxied`]);
    expect(requests).to.have.length(2);
  });

  it('refuses a name that turns private between the check and the connection', async () => {
    const { url, requests } = await serve();
    url.hostname = 'localhost';
    const { lookup } = dns;
    let lookups = 0;
    // The check gets no address to object to, and the socket then gets the real, private one.
    dns.lookup = ((host: string, options: dns.LookupAllOptions, done: any) =>
      lookups++ === 0 ? done(null, []) : lookup(host, options, done)) as any;
    syncBuiltinESMExports();
    const http = new HttpClient({ direct: true, mustBePublic: () => true });
    const failure = await failureOf(http.send(url));
    dns.lookup = lookup;
    syncBuiltinESMExports();
    expect(failure.message).to.contain('private address');
    expect([lookups, requests]).to.eql([2, []]);
  });
});
