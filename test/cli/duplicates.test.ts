import { expect } from 'chai';
import { work } from '../duplicates/cases.js';
import { sheaf } from '../support/cli.js';
import { openLibrary } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';

describe('sheaf duplicates', () => {
  it('prints each pair with its titles, or as JSON', async () => {
    const library = await openLibrary();
    await library.upload([work('An invented paper on moons'), work('An Invented Paper on Moons.')]);
    const reason = 'same title, same authors, same year';
    expect(await sheaf(['duplicates'], library)).to.include({
      code: 0,
      stdout:
        `0.85  ${reason}\n      1  An invented paper on moons\n      2  An Invented Paper on Moons.\n` +
        '1 pair of likely duplicates\n',
    });
    expect((await sheaf(['duplicates', '--json'], library)).json).to.eql({
      pairs: [{ records: [1, 2], score: 0.85, reason }],
    });
  });

  it('refuses a folder without a library', async () => {
    const { code, stderr } = await sheaf(['duplicates'], { dataFolder: scratchFolder() });
    expect(code).to.equal(2);
    expect(stderr).to.include('there is no library');
  });
});
