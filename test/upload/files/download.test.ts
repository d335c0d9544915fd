import { expect } from 'chai';
import { text } from 'node:stream/consumers';
import { loadConfig } from '../../../src/config/load.js';
import { fetchGuarded, shownUrl } from '../../../src/upload/files/download.js';
import { failureOf } from '../../support/failures.js';
import { behindProxy } from '../../support/proxy.js';
import { serveOnLoopback } from '../../support/scratch.js';

describe('a download', () => {
  it('goes through a proxy that opens no tunnel, and is still guarded there', async () => {
    const origin = await serveOnLoopback((_, response) => response.end('the bytes'));
    const allowing = loadConfig({ upload: { allowedOrigins: [origin] } });
    const urls = await behindProxy(async () => {
      expect(await text(fetchGuarded(allowing, `${origin}/allowed`))).to.equal('the bytes');
      const refusal = await failureOf(text(fetchGuarded(loadConfig(), `${origin}/private`)));
      expect(refusal?.message).to.contain('private address');
    });
    expect(urls).to.eql([`${origin}/allowed`]);
  });

  it('is named in messages without any part of a password or a query', () => {
    expect(shownUrl('https://me:p@ss@example.org/a@b.pdf?key=1')).to.equal(
      'https://example.org/a@b.pdf',
    );
    expect(shownUrl('https://example.org?key=me@secret')).to.equal('https://example.org');
  });
});
