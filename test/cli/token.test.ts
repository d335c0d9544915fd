import { expect } from 'chai';
import { bearer } from '../support/api.js';
import { sheaf } from '../support/cli.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary } from '../support/repository.js';

describeOnBoth('sheaf token', (engine) => {
  it('makes a token that a running server takes until it is revoked, and stores only its hash', async () => {
    const library = await openLibrary(engine);
    const made = await sheaf(['token', 'create', 'robot', '--scope', 'admin,read'], library);
    const secret = made.stdout.trim();
    const status = async () =>
      (await library.get('/api/v1/tasks', { headers: bearer(secret) })).status;
    expect(await status()).to.equal(200);
    const rows = JSON.stringify(await library.repository.database.sql('tokens'));
    expect(rows).to.contain('robot').and.not.contain(secret.slice(-20));

    expect((await sheaf(['token', 'revoke', '1'], library)).code).to.equal(0);
    expect(await status()).to.equal(401);
    const [token] = (await sheaf(['token', '--json'], library)).json.tokens;
    expect(token).to.have.keys('id', 'name', 'scopes', 'created', 'revoked');
    expect([token.scopes, typeof token.revoked]).to.eql([['read', 'admin'], 'string']);
  });
});

describe('sheaf token, used wrongly', () => {
  it('names the fault', async () => {
    const library = await openLibrary();
    const unknown = await sheaf(['token', 'create', 'x', '--scope', 'root'], library);
    expect([unknown.code, unknown.stdout]).to.eql([2, '']);
    expect(unknown.stderr).to.contain('read, deposit, write, admin');
    expect(await sheaf(['token', 'revoke', '7'], library)).to.include({
      code: 1,
      stderr: 'sheaf: there is no token 7\n',
    });
  });
});
