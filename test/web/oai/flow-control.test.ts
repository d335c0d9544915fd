import { expect } from 'chai';
import { openLibrary, type Library } from '../../support/repository.js';

const limited = (proxies: number) =>
  openLibrary('SQLite', { oai: { requestsPerMinute: 2 }, server: { proxies } });

async function statuses(library: Library, ...forwardedFor: string[]) {
  const all = [];
  for (const address of forwardedFor)
    all.push(
      (await library.get('/oai?verb=Identify', { headers: { 'x-forwarded-for': address } })).status,
    );
  return all;
}

describe('flow control', () => {
  it('is off unless it is configured', async () => {
    expect(await statuses(await openLibrary(), ...Array(20).fill(''))).to.not.include(503);
  });

  it('answers 503 with the seconds to wait on both paths, and serves a client that waited', async () => {
    const library = await limited(0);
    await statuses(library, '', '');
    const refused = await library.get('/oai2d?verb=Identify');
    const wait = Number(refused.headers.get('retry-after'));
    expect(refused.status).to.equal(503);
    expect(wait).to.be.within(1, 60);
    library.skip(wait);
    expect(await statuses(library, '')).to.deep.equal([200]);
  });

  it('counts the explorer’s requests with the endpoint’s, and limits no other page', async () => {
    const library = await limited(0);
    const all = [];
    for (const path of ['/explore', '/oai?verb=Identify', '/explore', '/oai?verb=Identify', '/'])
      all.push((await library.get(path)).status);
    expect(all).to.deep.equal([200, 200, 429, 503, 200]);
    expect(await (await library.get('/explore')).text()).to.match(/<h1>.*come back in \d+ s/s);
  });

  it('ignores X-Forwarded-For when no proxy is configured', async () => {
    expect(await statuses(await limited(0), '192.0.2.1', '192.0.2.2', '192.0.2.3')).to.deep.equal([
      200, 200, 503,
    ]);
  });

  it('tells clients apart behind a proxy, by the entry that the proxy added', async () => {
    const spellings = ['192.0.2.1', '198.51.100.7, 192.0.2.1:4711', '[::ffff:192.0.2.1]:80'];
    expect(await statuses(await limited(1), ...spellings, '192.0.2.2')).to.deep.equal([
      200, 200, 503, 200,
    ]);
  });

  it('looks past each configured proxy', async () => {
    const chains = ['192.0.2.1', '192.0.2.1', '192.0.2.2', '192.0.2.1'].map(
      (client) => `${client}, 203.0.113.9`,
    );
    expect(await statuses(await limited(2), ...chains)).to.deep.equal([200, 200, 200, 503]);
  });

  it('never asks for more than a minute, though the clock is stepped back', async () => {
    const library = await limited(0);
    await statuses(library, '', '');
    library.skip(-3600);
    expect(await statuses(library, '')).to.deep.equal([200]);
  });
});
