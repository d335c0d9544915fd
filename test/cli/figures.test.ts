import { expect } from 'chai';
import { readdirSync } from 'node:fs';
import { figure, fileOf, paper, svg, tarOf } from '../figures/sources.js';
import { sheaf } from '../support/cli.js';
import { openLibrary } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';

describe('sheaf figures', () => {
  const source = async () =>
    fileOf(await tarOf({ 'p.tex': paper(figure('a', 'Red', 'fig:a')), 'a.svg': svg('red') }));

  it('lists figures without making a data folder', async () => {
    const cwd = scratchFolder();
    const { json } = await sheaf(['figures', await source(), '--json'], { cwd });
    expect(json).to.eql({ figures: [{ file: 'a.svg', label: 'fig:a', caption: 'Red' }] });
    expect(readdirSync(cwd)).to.eql([]);
  });

  it('stores them with a record', async () => {
    const library = await openLibrary();
    await library.upload([['245__ $a An invented paper']]);
    const { stdout } = await sheaf(['figures', await source(), '--record', '1'], library);
    expect(stdout).to.equal('1 created, 0 updated, 0 unchanged, 0 detached\n');
    expect(await library.getRecord(1)).to.include('>00000 Red<');
    const byName = async (name: string) =>
      sheaf(['figures', await source(), '--record', name], library);
    const { namespace } = library.repository.site;
    expect((await byName(`oai:${namespace}:1`)).stdout).to.contain('1 unchanged');
    expect((await byName('object/1')).code).to.equal(2);
  });

  it('names a source that it cannot read', async () => {
    const { code, stderr } = await sheaf(['figures', 'absent.tar'], { cwd: scratchFolder() });
    expect([code, stderr]).to.eql([1, 'sheaf: absent.tar: the source does not exist\n']);
  });
});
