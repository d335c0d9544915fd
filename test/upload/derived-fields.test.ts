import { expect } from 'chai';
import { exportLibrary } from '../../src/maintenance/export/export.js';
import { warnings } from '../harvesters/harvesting.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';

describe('the derived fields of an exported record', () => {
  let library: Library;
  let exported: string;
  const numbered = (id: number) => exported.replace('tag="001">1<', `tag="001">${id}<`);
  const links = async (from: Library, id: number) =>
    (await from.fields(id)).filter((line) => /^(787|856)/.test(line));

  beforeEach(async () => {
    library = await openLibrary();
    await library.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
    await library.upload([['245__ $a Without files']]);
    let xml = '';
    const request = { format: 'marcxml', audience: 'token' } as const;
    await exportLibrary(library.repository, request, async (text) => void (xml += text));
    exported = /<record .*?<\/record>/s
      .exec(xml)![0]
      .replace(/<(controlfield tag="005"|datafield tag="0\d\d").*?<\/(control|data)field>/gs, '');
    expect(exported).to.contain('tag="787"').and.contain('tag="856"');
  });

  for (const mode of ['append', 'correct', 'insert-or-replace'] as const) {
    it(`are not stored in another record by ${mode}`, async () => {
      for (const id of mode === 'insert-or-replace' ? [2, 3, 4] : [2, 3]) {
        const report = await library.upload(numbered(id), { mode });
        expect(warnings(report)).to.contain('fields with $9 Sheaf were left out');
        expect(await links(library, id)).to.eql([]);
      }
    });
  }

  it('are ordinary links in another library', async () => {
    const other = await openLibrary();
    await other.upload(exported);
    expect((await links(other, 1)).join('\n'))
      .to.contain(`${library.origin}/record/1/files/`)
      .and.not.contain('$9 Sheaf');
  });
});
