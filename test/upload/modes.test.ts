import { expect } from 'chai';
import { titleOf } from '../../src/model/marc.js';
import { listRevisions, loadRevision } from '../../src/storage/records.js';
import { describeOnBoth } from '../support/databases.js';
import { openLibrary, type Library } from '../support/repository.js';

const KEY = '035__ $a one $9 test';
const PAPER = [KEY, '100__ $a Author, A.', '245__ $a Title', '700__ $a Second, B.'];

describeOnBoth('upload modes', (engine) => {
  let library: Library;
  beforeEach(async () => {
    library = await openLibrary(engine);
    await library.upload([PAPER]);
  });

  it('counts an equal record as unchanged in every mode that could store it', async () => {
    const served = await library.getRecord(1);
    library.skip(10);
    for (const mode of ['insert', 'replace', 'insert-or-replace', 'correct', 'append'] as const) {
      expect(await library.upload([PAPER], { mode }), mode).to.include({
        unchanged: 1,
        updated: 0,
      });
    }
    expect((await library.getRecord(1)).split('<GetRecord>')[1]).to.equal(
      served.split('<GetRecord>')[1],
    );
  });

  it('never overwrites in insert, and names the mode that would', async () => {
    const report = await library.upload([[KEY, '245__ $a Other'], ['245__ $a New']]);
    expect(report).to.include({ rejected: 1, created: 1 });
    expect(report.problems[0]).to.include({ file: 'input.xml', line: 2, review: 1 });
    expect(report.problems[0].message).to.match(/matches record 1.*insert-or-replace/);
    expect(await library.fields(1)).to.deep.equal(PAPER);
  });

  it('knows a record without identifiers when it comes again', async () => {
    await library.upload([['245__ $a No keys']]);
    expect(await library.upload([['245__ $a No keys'], ['245__ $a No keys either']])).to.include({
      unchanged: 1,
      created: 1,
    });
  });

  it("moves 001 to 035 in insert, and finds that record again by the file's own 001", async () => {
    await library.upload([
      ['001 77', '245__ $a Theirs'],
      ['001 1', '003 Other', '245__ $a Also theirs'],
    ]);
    expect(await library.fields(2)).to.deep.equal(['035__ $a 77', '245__ $a Theirs']);
    expect(await library.fields(3)).to.include('035__ $a 1 $9 Other');
    const update = [
      ['001 77', '245__ $a Changed'],
      ['001 1', '003 Other', '245__ $a Changed too'],
    ];
    expect(await library.upload(update, { mode: 'insert-or-replace' })).to.include({
      updated: 2,
      created: 0,
    });
    expect(await library.fields(2)).to.deep.equal(['035__ $a 77', '245__ $a Changed']);
    expect(await library.fields(1)).to.deep.equal(PAPER);
  });

  it('says so when a 003 keeps a 001 from matching', async () => {
    const { problems } = await library.upload([['001 1', '003 Other', '245__ $a Changed']], {
      mode: 'correct',
    });
    expect(problems[0].message).to.contain('003 says that its 001 is a number of Other');
    expect(await library.fields(1)).to.deep.equal(PAPER);
  });

  it('keeps the numbers of a dump, and gives none of them to another record', async () => {
    const dump = [['245__ $a Unnumbered'], ['001 2', '245__ $a Two'], ['001 40', '245__ $a Forty']];
    expect(await library.upload(dump, { mode: 'insert-or-replace' })).to.include({ created: 3 });
    expect(
      [await library.fields(2), await library.fields(40), await library.fields(41)].flat(),
    ).to.deep.equal(['245__ $a Two', '245__ $a Forty', '245__ $a Unnumbered']);
  });

  it('matches on 001, 970, 035, the OAI identifier and the DOI', async () => {
    const keys = [
      '970__ $a sys',
      '035__ $a x $9 y',
      '909CO $o oai:else.org:1',
      '0247_ $a 10.1/AB $2 DOI',
    ];
    await library.upload(keys.map((key) => [key, '245__ $a Keyed']));
    const probes = ['001 1', ...keys.slice(0, 3), '0247_ $a 10.1/ab $2 doi'];
    for (const [at, probe] of probes.entries()) {
      await library.upload([[probe, `500__ $a ${at}`]], { mode: 'append' });
      expect(await library.fields(at + 1)).to.include(`500__ $a ${at}`);
    }
    await library.upload([['909CO $o oai:sheaf.example.org:2', '500__ $a Own']], {
      mode: 'append',
    });
    expect(await library.fields(2)).to.include('500__ $a Own');
    const { problems } = await library.upload([['035__ $a one $9 other']], { mode: 'append' });
    expect(problems[0].message).to.match(/no stored record matches/);
  });

  it("refuses a DOI that is another record's", async () => {
    await library.upload([['0247_ $a 10.1/x $2 DOI']]);
    const { problems } = await library.upload([['001 1', '0247_ $a 10.1/X $2 doi']], {
      mode: 'append',
    });
    expect(problems[0].message).to.equal('the DOI 10.1/x belongs to record 2');
  });

  it('replaces all but the strong tags', async () => {
    await library.upload([['001 1', '964__ $a strong']], { mode: 'append' });
    await library.upload([['001 1', '245__ $a Alone']], { mode: 'replace' });
    expect(await library.fields(1)).to.deep.equal(['245__ $a Alone', '964__ $a strong']);
  });

  it('corrects by tag and indicators, and keywords by their source', async () => {
    const more = ['6531_ $a a $9 author', '6531_ $a b $9 PACS', '7001_ $a Other indicator'];
    await library.upload([['001 1', ...more]], { mode: 'append' });
    const correction = [
      '001 1',
      '6531_ $a c $9 author',
      '700__ $a Third, C.',
      '100__ $0 __DELETE_FIELDS__',
    ];
    await library.upload([correction], { mode: 'correct' });
    expect(await library.fields(1)).to.have.members([
      KEY,
      '245__ $a Title',
      more[1],
      more[2],
      correction[1],
      correction[2],
    ]);
  });

  it('deletes equal fields whatever the order of their subfields', async () => {
    await library.upload([['001 1', '035__ $9 test $a one', '245__ $a Not the title']], {
      mode: 'delete',
    });
    expect(await library.fields(1)).to.deep.equal(PAPER.slice(1));
  });

  describe('the key that finds the record', () => {
    const OTHER = '035__ $a two $9 else';
    const [DOI, HANDLE] = ['0247_ $a 10.1/x $2 DOI $9 press', '0247_ $a 1/2 $2 HDL'];
    const keys = async () => (await library.fields(1)).filter((line) => line < '1');
    beforeEach(() => library.upload([['001 1', OTHER, DOI, HANDLE]], { mode: 'append' }));

    it('is no edit', async () => {
      for (const key of [KEY, '035__ $9 test $a one', '0247_ $a doi:10.1/X $2 doi', DOI]) {
        for (const mode of ['append', 'correct', 'delete'] as const) {
          const note = `500__ $a ${mode === 'append' ? 'Note' : 'Better note'}`;
          expect(await library.upload([[key, note]], { mode })).to.include({ updated: 1 });
          expect(await keys(), `${key} in ${mode}`).to.eql([DOI, HANDLE, KEY, OTHER]);
        }
      }
    });

    it('stays when it is all that is to be deleted, while a second key goes', async () => {
      const { problems } = await library.upload([[KEY], [KEY, OTHER]], { mode: 'delete' });
      expect(problems.map(({ message }) => message).join()).to.match(/^[^,]*stays.*by its 001$/);
      expect(await keys()).to.eql([DOI, HANDLE, KEY]);
    });

    it('is corrected alone when it says more, and with its like when they are given', async () => {
      await library.upload([[`${KEY} $z old`]], { mode: 'correct' });
      expect(await keys()).to.eql([DOI, HANDLE, `${KEY} $z old`, OTHER]);
      await library.upload([[KEY, '035__ $a three']], { mode: 'correct' });
      expect(await keys()).to.eql([DOI, HANDLE, KEY, '035__ $a three']);
    });
  });

  it('needs a stored record in replace, correct, append and delete', async () => {
    for (const mode of ['replace', 'correct', 'append', 'delete'] as const) {
      const { problems } = await library.upload([['001 9', '245__ $a X']], { mode });
      expect(problems[0].message).to.match(/^there is no record 9/);
    }
  });

  it('deletes with 980 $c DELETED, and brings the record back without it', async () => {
    expect(await library.upload([['001 1', '980__ $c DELETED']], { mode: 'append' })).to.include({
      deleted: 1,
    });
    expect(await library.getRecord(1))
      .to.include('status="deleted"')
      .and.not.include('<metadata>');
    expect(await library.upload([PAPER], { mode: 'insert-or-replace' })).to.include({ updated: 1 });
    expect(await library.getRecord(1))
      .to.include('Title')
      .and.not.include('status="deleted"');
  });

  it('keeps each revision, also within one second, and holds an edit of an old one', async () => {
    const first = (await library.record(1)).record.revision;
    await library.upload([['001 1', `005 ${first}`, '245__ $a Mine']], { mode: 'correct' });
    const late = await library.upload([['001 1', `005 ${first}`, '245__ $a Yours']], {
      mode: 'correct',
    });
    expect(late).to.include({ held: 1, updated: 0 });
    expect(late.problems[0].message).to.include(`its 005 is ${first}`);
    expect(await library.fields(1)).to.include('245__ $a Mine');
    const { sql } = library.repository.database;
    expect(await listRevisions(sql, 1)).to.deep.equal([first]);
    expect((await loadRevision(sql, 1, first))?.fields).to.have.length(PAPER.length);
  });

  it('keeps as a revision each state that a record had within one batch', async () => {
    const states = ['A', 'B', 'B', 'A', 'C'].map((title) => ['035__ $a two', `245__ $a ${title}`]);
    const refused = ['035__ $a two', '245__ $a Refused', 'BDR__ $i 99 $n x'];
    await library.upload(states.toSpliced(2, 0, refused), { mode: 'insert-or-replace' });
    const { sql } = library.repository.database;
    const titles = [];
    for (const revision of await listRevisions(sql, 2))
      titles.push(titleOf((await loadRevision(sql, 2, revision))!));
    expect(titles).to.deep.equal(['A', 'B', 'A']);
    expect(await library.fields(2)).to.include('245__ $a C');
  });

  it('takes the next dump of a catalogue, whose 005 is older than the last upload', async () => {
    const dump = (stamp: string) => [
      ['001 9', `005 ${stamp}0101000000.0`, `245__ $a As of ${stamp}`],
    ];
    await library.upload(dump('2010'), { mode: 'insert-or-replace' });
    expect(await library.upload(dump('2011'), { mode: 'insert-or-replace' })).to.include({
      updated: 1,
    });
    expect(await library.upload(dump('2010'), { mode: 'insert-or-replace' })).to.include({
      held: 1,
    });
  });

  it('stores nothing of a file that is cut short', async () => {
    const report = await library.upload(
      '<collection><record><datafield tag="245"><subfield code="a">A</subfield></datafield></record>\n<record>',
    );
    expect(report.created).to.equal(0);
    expect(report.problems[0]).to.include({ severity: 'error', line: 2 });
    expect(await library.record(2)).to.equal(undefined);
    expect(library.storedFiles()).to.deep.equal([]);
  });
});
