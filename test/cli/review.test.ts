import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sheaf } from '../support/cli.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary } from '../support/repository.js';

describeOnBoth('sheaf review', (engine) => {
  it('lists a stale revision, shows its difference and accepts it', async () => {
    const library = await openLibrary(engine);
    await library.upload([['245__ $a Old']]);
    await library.upload([['001 1', '005 20000101000000.0', '245__ $a New']], { mode: 'correct' });
    expect((await sheaf(['review'], library)).stdout).to.match(/^1 +stale +input\.xml:2 +New /m);
    expect((await sheaf(['review', 'show', '1'], library)).stdout).to.contain(
      'update record 1\n  - 245__ $a Old\n  + 245__ $a New\n',
    );
    expect((await sheaf(['review', 'accept', '1', '--json'], library)).json.updated).to.equal(1);
    expect(await library.fields(1)).to.eql(['245__ $a New']);
  });

  it('accepts what has been mended, keeps the rest, and discards it', async () => {
    const library = await openLibrary(engine);
    await library.upload([
      ['245__ $a Lost', 'FFT__ $a lost.txt'],
      ['245__ $a Late', 'FFT__ $a late.txt'],
    ]);
    writeFileSync(join(library.inputFolder, 'late.txt'), 'here now');
    const { code, json } = await sheaf(['review', 'accept', '--all', '--json'], library);
    expect([code, json.created, json.rejected]).to.eql([1, 1, 1]);
    expect(json.problems[0].message).to.match(/^review entry 1 stays: .*lost\.txt/);
    expect((await sheaf(['review', 'discard'], library)).code).to.equal(2);
    const discard = await sheaf(['review', 'discard', '2', '1', '--json'], library);
    expect([discard.code, discard.json]).to.eql([1, { discarded: [1] }]);
    expect(discard.stderr).to.contain('there is no review entry 2');
  });
});
