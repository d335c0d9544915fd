import { expect } from 'chai';
import { sheaf } from '../support/cli.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary } from '../support/repository.js';

describe('sheaf delete', () => {
  it('says which files stay public, and --with-files takes them down', async () => {
    const library = await openLibrary();
    await library.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
    const plain = await sheaf(['delete', '1'], library);
    expect(plain.code).to.equal(0);
    expect(plain.stderr).to.match(/1 object stay public \(object\/1\).*--with-files/);

    const { code, stdout, stderr } = await sheaf(['delete', '1', '--with-files'], library);
    expect([code, stderr]).to.deep.equal([0, '']);
    expect(stdout.trim().split('\n').slice(1)).to.deep.equal([
      'object/1 is withdrawn',
      'object/2 (fig1) stays: it is used by record 2',
    ]);
    expect((await library.get('/object/1/1/files/paper.txt')).status).to.equal(410);
  });
});
