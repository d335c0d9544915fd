import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { serveSheaf } from '../../support/cli.js';
import { scratchFolder } from '../../support/scratch.js';

async function warningsAtStart(settings: object) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'sheaf.yaml'), JSON.stringify(settings));
  const { stderr } = await (await serveSheaf(['--config', 'sheaf.yaml'], { cwd })).stop();
  return stderr
    .split('\n')
    .filter((line) => /defaults|baseUrl/.test(line))
    .join('\n');
}

describe('the identity that a server starts with', () => {
  it('is warned of, key by key, while it is the default', async () => {
    expect(await warningsAtStart({ repository: { name: 'Invented' }, server: { proxies: 1 } }))
      .to.include('defaults: repository.namespace, repository.adminEmail.')
      .and.include('baseUrl is not set');
  });

  it('passes in silence once it is set', async () => {
    const repository = {
      name: 'Invented',
      namespace: 'invented.org',
      adminEmail: 'oai@invented.org',
    };
    expect(await warningsAtStart({ repository })).to.equal('');
  });
});
