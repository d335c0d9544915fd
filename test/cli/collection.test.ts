import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sheaf } from '../support/cli.js';
import { members } from '../support/collections.js';
import { openLibrary } from '../support/repository.js';

describe('sheaf collection', () => {
  it('makes a collection and brings its set up to date without a server', async () => {
    const library = await openLibrary();
    const run = (...args: string[]) => sheaf(['collection', ...args], library);
    const file = join(library.inputFolder, 'maps.yaml');
    await library.upload([['245 $a One', '980 $a MAP'], ['245 $a Two']]);
    writeFileSync(file, 'match: { 980$a: MAP }\n');
    expect((await run('set', 'maps', '--file', file, '--json')).json).to.deep.equal({
      spec: 'maps',
      status: 'created',
      restamped: 1,
    });
    expect((await run('set', 'maps', '--name', 'Old maps')).stdout).to.equal('updated maps\n');
    writeFileSync(file, (await run('show', 'maps')).stdout);
    expect((await run('set', 'maps', '--file', file)).stdout).to.equal('unchanged maps\n');
    await run('add', 'maps', '2');
    expect(await members(library, 'maps')).to.deep.equal(['1', '2']);
    expect((await run('list')).stdout).to.match(/maps +Old maps +stored/);
    await run('delete', 'maps');
    expect(await members(library, 'maps')).to.deep.equal(['1†', '2†']);
    expect(await run('show', 'maps')).to.include({
      code: 1,
      stderr: 'sheaf: there is no collection "maps"\n',
    });
  });
});
