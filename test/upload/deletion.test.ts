import { expect } from 'chai';
import { deleteItems } from '../../src/upload/deletion.js';
import { restrictedSource } from '../harvesters/files/restricted-source.js';
import { openApi } from '../support/api.js';
import { describeOnBoth } from '../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';

describeOnBoth('deleting a record with its files', (engine) => {
  async function setUp(records = PAPER_AND_REVIEW) {
    const api = await openApi(engine);
    expect((await api.upload(records, { files: FIGURE_FILES })).problems).to.deep.equal([]);
    const remove = async (path: string) =>
      (await api.call(`DELETE ${path}`, api.tokens.write)).json;
    const statuses = (...paths: string[]) =>
      Promise.all(paths.map(async (path) => (await api.get(path)).status));
    return { ...api, remove, statuses };
  }
  const SHARED = { id: 2, name: 'fig1', isPublic: true, records: [2], objects: [] };

  it('withdraws what only it uses, and names what is shared', async () => {
    const { remove, statuses, getRecord } = await setUp();
    const report = await remove('/records/1?withFiles=true');
    expect(report).to.deep.include({ deleted: 1, withdrawn: [1], remaining: [SHARED] });
    expect(await statuses('/object/1', '/object/1/1/files/paper.txt')).to.deep.equal([410, 410]);
    expect(await statuses('/object/2', '/record/2/files/fig7.svg')).to.deep.equal([200, 200]);
    expect(await getRecord('object/1', 'oai_dc')).to.contain('status="deleted"');
  });

  it('works after a plain deletion, which says what stays public', async () => {
    const { remove, statuses } = await setUp();
    const text = { id: 1, name: 'paper', isPublic: true, records: [], objects: [] };
    expect(await remove('/records/1')).to.deep.include({
      withdrawn: [],
      remaining: [text, SHARED],
    });
    expect(await statuses('/object/1/1/files/paper.txt')).to.deep.equal([200]);
    expect((await remove('/records/1?withFiles=true')).withdrawn).to.deep.equal([1]);
    expect(await statuses('/object/1/1/files/paper.txt')).to.deep.equal([410]);
  });

  it('withdraws what the deleted records share only with one another', async () => {
    const { repository } = await setUp();
    const items = [1, 2].map((id) => ({ kind: 'record', id }) as const);
    const report = await deleteItems(repository, items, { withFiles: true });
    expect(report).to.deep.include({ deleted: 2, withdrawn: [1, 2, 3], remaining: [] });
  });

  it('reaches parts and former figures, but no part of an object that stays', async () => {
    const file = (name: string) => `FFT__ $a paper.txt $n ${name} $i TMP:${name}`;
    const link = (from: string, type: string, to: string) =>
      `BRT__ $i TMP:${from} $j TMP:${to} $t ${type}`;
    const { remove } = await setUp([
      ['245__ $a Ours', file('book'), file('leaf')],
      [
        '245__ $a Deleted before',
        file('page'),
        file('plot'),
        link('page', 'is_part_of', 'book'),
        `${link('plot', 'is_extracted_from', 'book')} $m {"figure":{"file":"plot.svg"}}`,
      ],
      ['245__ $a Theirs', file('album'), link('leaf', 'is_part_of', 'album')],
    ]);
    await remove('/records/2');
    const { withdrawn, remaining } = await remove('/records/1?withFiles=true');
    expect(withdrawn).to.have.members([1, 3, 4]);
    expect(remaining).to.deep.equal([
      { id: 2, name: 'leaf', isPublic: true, records: [], objects: [5] },
    ]);
  });
});

describe('a harvested file that was taken down', () => {
  it('stays down when its source deletes the record and brings it back', async () => {
    const library = await restrictedSource('oai_dc');
    library.say('');
    await library.run();
    const status = async () => (await library.get('/object/1/1/files/a.pdf')).status;
    expect(await status()).to.equal(200);
    await deleteItems(library.repository, [{ kind: 'record', id: 1 }], { withFiles: true });
    library.source.remove(1);
    await library.run();
    library.say('');
    await library.run();
    expect(await status()).to.equal(410);
  });
});
