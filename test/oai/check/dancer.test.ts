import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { checkEndpoint } from '../../../oai/check/check.js';
import { needProgram, skipWithout } from '../../support/needs.js';
import { cleanUpLater } from '../../support/scratch.js';

/** For each finding, what the raw response to its request must show. */
const PROOFS: Record<
  string,
  (body: string, response: Response, query: URLSearchParams) => unknown
> = {
  'content-type': (_, { headers }) => headers.get('content-type')!.startsWith('application/xml'),
  'request-echo': (body) => /<request \w+=/.test(body) && body.includes('code="badArgument"'),
  'wrong-error': (body, _, query) =>
    (query.getAll('metadataPrefix').length > 1 || query.get('until') === '2002-02-31') &&
    !body.includes('badArgument'),
  'token-needless': (body, _, query) =>
    !query.has('resumptionToken') && /<resumptionToken[^>]*(\/>|><\/)/.test(body),
  'unknown-set': (body, _, query) => query.has('set') && body.includes('code="badArgument"'),
};

describe("checking Debian's Dancer::Plugin::Catmandu::OAI", () => {
  it('reports only what the raw responses bear out', async function () {
    const perl = needProgram(this, 'perl');
    if (spawnSync(perl, ['-MDancer::Plugin::Catmandu::OAI', '-e', '1']).status !== 0)
      skipWithout(this, 'libdancer-plugin-catmandu-oai-perl');
    const script = fileURLToPath(new URL('dancer-provider.pl', import.meta.url));
    const server = spawn(perl, [script], { stdio: ['ignore', 'pipe', 'inherit'] });
    cleanUpLater(() => server.kill());
    const [said] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
    expect(String(said)).to.match(/^\d{4,5}\n$/);

    const { findings, lists } = await checkEndpoint(`http://127.0.0.1:${Number(said)}/oai`, {
      all: true,
    });
    expect(lists[0]).to.include({ items: 23, deleted: 2, complete: true });
    expect(findings.map(({ id }) => id)).to.have.members(Object.keys(PROOFS));
    for (const { id, examples } of findings) {
      for (const { url } of examples.map(({ request }) => request)) {
        const response = await fetch(url);
        expect(
          PROOFS[id](await response.text(), response, new URL(url).searchParams),
          url,
        ).to.equal(true);
      }
    }
  });
});
