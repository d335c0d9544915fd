import { expect } from 'chai';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';

const FILES = { 'one.pdf': 'first', 'two.pdf': 'second', 'one.txt': 'text', 'icon.gif': 'GIF89a' };

describeOnBoth('FFT', (engine) => {
  let library: Library;
  const change = (fields: string | string[], mode: any = 'correct', id = 1) =>
    library.upload([[`001 ${id}`, ...[fields].flat()]], { mode, files: FILES });
  const layout = async (id = 1) =>
    (await library.object(id)).object.versions.map(
      ({ number, files }) => `${number}: ${files.map((file) => file.format + file.subformat)}`,
    );
  const latest = async () => (await library.object(1)).object.versions.at(-1)!.files[0];
  const text = async (path: string) => (await library.get(path)).text();
  const links = async () =>
    [...(await library.getRecord(1)).matchAll(/tag="856".*?code="u">.*?\/record(.*?)</g)].map(
      (link) => link[1],
    );

  beforeEach(async () => {
    library = await openLibrary(engine);
    const fft = 'FFT__ $a one.pdf $n paper $d Full text $z A comment';
    await library.upload([['245__ $a Paper', fft], ['245__ $a Review']], { files: FILES });
  });

  it('makes a new version from new bytes only, and serves each', async () => {
    expect(await change('FFT__ $a one.pdf $n paper')).to.include({ unchanged: 1 });
    expect(await change('FFT__ $a two.pdf $n paper')).to.include({ updated: 1 });
    expect(await layout()).to.deep.equal(['1: .pdf', '2: .pdf']);
    const paths = [
      '/record/1/files/paper.pdf',
      '/record/1/files/paper.pdf?version=1',
      '/object/1/1/files/paper.pdf',
    ];
    expect(await Promise.all(paths.map(text))).to.deep.equal(['second', 'first', 'first']);
  });

  it('adds formats in append, and refuses other bytes for a format that is there', async () => {
    await change('FFT__ $a one.txt $n paper $x icon.gif', 'append');
    expect(await layout()).to.deep.equal(['1: .gificon,.pdf,.txt']);
    expect(await links()).to.deep.equal([
      '/1/files/paper.gif?subformat=icon',
      '/1/files/paper.pdf',
      '/1/files/paper.txt',
    ]);
    expect((await change('FFT__ $a two.pdf $n paper', 'append')).problems[0].message).to.include(
      'other bytes',
    );
  });

  it('keeps what is omitted, also in a new version, and clears what is empty', async () => {
    await change('FFT__ $n paper $r staff $t Preprint');
    await change('FFT__ $a two.pdf $n paper');
    expect(await latest()).to.include({
      restriction: 'staff',
      description: 'Full text',
      comment: 'A comment',
    });
    expect((await library.record(1)).attachments[0].role).to.equal('Preprint');
    await change('FFT__ $n paper $f .pdf $r $z $d KEEP-OLD-VALUE');
    expect(await latest())
      .to.include({ description: 'Full text' })
      .and.not.have.any.keys('restriction', 'comment');
  });

  it('renames, and finds a repeated rename done', async () => {
    await change('FFT__ $n paper $m final text');
    expect(await links()).to.deep.equal(['/1/files/final%20text.pdf']);
    expect(await change('FFT__ $n paper $m final text')).to.include({ unchanged: 1 });
  });

  it('hides earlier versions on request', async () => {
    await change('FFT__ $a two.pdf $n paper $o PERFORM_HIDE_PREVIOUS $o STAMPED');
    const { versions } = (await library.object(1)).object;
    expect(versions.map(({ files }) => files[0].flags)).to.deep.equal([['HIDDEN'], ['STAMPED']]);
    expect((await library.get('/object/1/1/files/paper.pdf')).status).to.equal(404);
  });

  it('tells the type from the role, and stores equal bytes once', async () => {
    await change(
      ['Plot', 'Data', 'Software', 'Additional'].map(
        (role) => `FFT__ $a one.pdf $n ${role} $t ${role}`,
      ),
    );
    const types = (await library.record(1)).attachments.map(({ view }) => view.object.type);
    expect(types).to.deep.equal(['document', 'figure', 'dataset', 'software', 'document']);
    expect(library.storedFiles()).to.have.length(1);
  });

  it('detaches what replace does not name, unless it has no FFT', async () => {
    await change('245__ $a Paper', 'replace');
    expect(await links()).to.have.length(1);
    await change(['245__ $a Paper', 'FFT__ $a one.txt'], 'replace');
    expect(await links()).to.deep.equal(['/1/files/one.txt']);
    expect(await text('/object/1/1/files/paper.pdf')).to.equal('first');
  });

  it('takes its own served record back unchanged, and an edited 856 as a description', async () => {
    const served = await library.getRecord(1);
    expect(await library.upload(served, { mode: 'replace' })).to.include({ unchanged: 1 });
    await library.upload(served.replace('>Full text<', '>Published<'), { mode: 'replace' });
    expect(await latest()).to.include({ description: 'Published' });
    expect(await library.fields(1)).to.deep.equal(['245__ $a Paper']);
  });

  it('gives a stored object a new version from another record', async () => {
    await change('FFT__ $i 1 $a two.pdf $n shared', 'correct', 2);
    expect([
      await text('/record/1/files/paper.pdf'),
      await text('/record/2/files/shared.pdf'),
    ]).to.deep.equal(['second', 'second']);
  });

  it('keeps locations as links with --no-fetch', async () => {
    const fields = [
      '245__ $a Far',
      'FFT__ $a http://127.0.0.1:1/a.pdf $d Text $i TMP:a',
      'MIT__ $i TMP:a $m {"a":{"b":1}}',
    ];
    const report = await library.upload([fields], { noFetch: true });
    expect(await library.fields(3)).to.deep.equal([
      '245__ $a Far',
      '8564_ $u http://127.0.0.1:1/a.pdf $y Text',
    ]);
    expect(report.problems.map(({ message }) => message).join()).to.include('TMP:a was left out');
    expect(await library.upload([fields], { noFetch: true })).to.include({ unchanged: 1 });
  });

  describe('commands', () => {
    beforeEach(() => change('FFT__ $a two.pdf $n paper'));

    it('PURGE destroys all but the latest version', async () => {
      await change('FFT__ $n paper $t PURGE');
      expect([await layout(), library.storedFiles().length]).to.deep.equal([['2: .pdf'], 1]);
    });

    it('REVERT copies a version, once', async () => {
      for (const status of ['updated', 'unchanged'])
        expect(await change('FFT__ $n paper $t REVERT $v 1')).to.include({ [status]: 1 });
      expect([(await layout()).length, await text('/record/1/files/paper.pdf')]).to.deep.equal([
        3,
        'first',
      ]);
    });

    it('DELETE-FILE destroys one file', async () => {
      await change('FFT__ $n paper $t DELETE-FILE $v 1 $f .pdf');
      expect([await layout(), library.storedFiles().length]).to.deep.equal([['1: ', '2: .pdf'], 1]);
    });

    for (const [command, filesLeft] of [
      ['DELETE', 2],
      ['EXPUNGE', 0],
    ] as const) {
      it(`${command} leaves a deleted item and ${filesLeft} stored files`, async () => {
        await change(`FFT__ $n paper $t ${command}`);
        expect([await links(), library.storedFiles().length]).to.deep.equal([[], filesLeft]);
        expect(await library.getRecord('object/1')).to.include('status="deleted"');
        expect((await library.get('/object/1/2/files/paper.pdf')).ok).to.equal(false);
      });
    }

    it('never destroys what another record needs', async () => {
      await change('BDR__ $i 1 $n borrowed', 'append', 2);
      expect(
        (await change('FFT__ $n paper $t DELETE-FILE $v 1 $f .pdf')).problems[0].message,
      ).to.include('record 2 needs');
      await change('FFT__ $n paper $t PURGE');
      await change('FFT__ $n paper $t EXPUNGE');
      expect([await links(), await text('/record/2/files/borrowed.pdf?version=1')]).to.deep.equal([
        [],
        'first',
      ]);
    });

    it('keeps bytes that another object has too', async () => {
      await change('FFT__ $a two.pdf', 'append', 2);
      await change('FFT__ $n paper $t EXPUNGE');
      expect(await text('/record/2/files/two.pdf')).to.equal('second');
    });

    it('finds nothing for FIX-MARC and FIX-ALL to mend, and runs commands in two modes only', async () => {
      for (const command of ['FIX-MARC', 'FIX-ALL'])
        expect(await change(`FFT__ $n paper $t ${command}`)).to.include({ unchanged: 1 });
      expect((await change('FFT__ $n paper $t PURGE', 'append')).problems[0].message).to.include(
        'correct and insert-or-replace',
      );
      expect((await change('FFT__ $a one.pdf', 'delete')).problems[0].message).to.include(
        'takes no FFT',
      );
    });
  });
});
