import { expect } from 'chai';
import { declaredNames, usedNames } from '../../../src/model/operations.js';
import { marcxml } from '../../support/marcxml.js';
import { read } from '../reading.js';

const entryOf = async (...fields: string[]) => (await read(marcxml(fields))).entries[0];
const operationsOf = async (...fields: string[]): Promise<any[]> =>
  (await entryOf(...fields)).operations.map(({ line: _, ...operation }) => operation);
const info = (value: unknown) => ({ a: { b: value } });
const json = (value: unknown) => JSON.stringify(info(value));

describe('instructions in MARC', () => {
  it('takes them out of the record, in either case, each with its line', async () => {
    const { entries, fields, warnings } = await read(
      marcxml(['001 7', 'fft__ $a a.pdf $q x', '245__ $a T', 'BDR__ $i 3']),
    );
    expect(fields).to.deep.equal([['001 7', '245__ $a T']]);
    expect(entries[0].operations.map(({ op, line }) => [op, line])).to.deep.equal([
      ['document', 4],
      ['attach', 6],
    ]);
    expect(warnings).to.deep.equal(['4: FFT has no subfield $q, so it was passed over']);
  });

  it('reads every subfield of FFT', async () => {
    const fft = `FFT__ $a a.bin $n old $m new $t Plot $f PNG;big $d D $z Z $r staff $i TMP:o $v TMP:v $x i.gif $o HIDDEN $o ocred $s 2020-02-29 10:00:00`;
    expect(
      await operationsOf(`${fft} $w ${json(1)} $p ${json(2)} $b ${json(3)} $u ${json(null)}`),
    ).to.deep.equal([
      {
        op: 'document',
        name: 'old',
        newName: 'new',
        role: 'Plot',
        restriction: 'staff',
        objectTmp: 'o',
        versionTmp: 'v',
        info: info(1),
        versionInfo: info(2),
        files: [
          {
            location: 'a.bin',
            format: '.png',
            subformat: 'big',
            description: 'D',
            comment: 'Z',
            flags: ['HIDDEN', 'OCRED'],
            modified: '2020-02-29 10:00:00',
            info: info(3),
            formatInfo: info(null),
          },
          { location: 'i.gif', format: '.gif', subformat: 'icon', flags: ['HIDDEN'] },
        ],
      },
    ]);
  });

  it('makes one document of the fields that share a name', async () => {
    const operations = await operationsOf(
      'FFT__ $a x/a.pdf',
      'FFT__ $a b.hepmc.gz $f hepmc.gz',
      'FFT__ $a a.tar.gz $t Data',
      'FFT__ $a get?7 $n a $f text/csv',
    );
    expect(
      operations.map(({ name, role, files }) => [
        name,
        role,
        files.map((file: any) => file.format),
      ]),
    ).to.deep.equal([
      ['a', 'Data', ['.pdf', '.tar.gz', '.csv']],
      ['b', undefined, ['.hepmc.gz']],
    ]);
  });

  it('tells an empty value from a kept one, and a command from a role', async () => {
    expect(
      await operationsOf(
        'FFT__ $n a $r $d $z KEEP-OLD-VALUE',
        'FFT__ $i 4 $t REVERT $v 2',
        'FFT__ $t FIX-MARC',
      ),
    ).to.deep.equal([
      { op: 'document', name: 'a', restriction: '', files: [{ subformat: '', description: '' }] },
      { op: 'document', name: '', objectId: 4, command: 'REVERT', version: 2, files: [] },
      { op: 'document', name: '', command: 'FIX-MARC', files: [] },
    ]);
  });

  it('tells the BDR that relates from the one that attaches', async () => {
    const [byId, byName, byTmp] = [
      { by: 'id', id: 1 },
      { by: 'name', name: 'a' },
      { by: 'tmp', name: 'x' },
    ];
    expect(
      await operationsOf(
        `BRT__ $i 1 $v 2 $j TMP:x $w TMP:v $t cites $m ${json(1)}`,
        'BDR__ $i 1 $n b $o a $t cites',
        'BDR__ $r 9 $d DELETE',
        'BDR__ $i TMP:x $n b $t Plot',
        'BDR__ $n a $d DELETE',
      ),
    ).to.deep.equal([
      {
        op: 'relate',
        relation: {
          type: 'cites',
          from: { object: byId, version: 2 },
          to: { object: byTmp, version: { tmp: 'v' } },
        },
        info: info(1),
      },
      { op: 'relate', relation: { type: 'cites', from: { object: byId }, to: { object: byName } } },
      { op: 'unrelate', relation: { id: 9 } },
      { op: 'attach', object: byTmp, name: 'b', role: 'Plot' },
      { op: 'detach', object: byName, name: 'a' },
    ]);
  });

  it('aims MIT and BDM at an object, a version, a file or a relation', async () => {
    const operations = await operationsOf(
      ...['MIT__ $i 1', 'BDM__ $i 1 $v 2', 'MIT__ $i 1 $f .gif;icon', 'BDM__ $i 1 $r 5'].map(
        (start) => `${start} $m ${json(1)}`,
      ),
    );
    const object = { by: 'id', id: 1 };
    expect(operations.map(({ target }) => target)).to.deep.equal([
      { object },
      { object, version: 2 },
      { object, format: '.gif', subformat: 'icon' },
      { relationId: 5 },
    ]);
  });

  const faults = {
    'FFT__ $d Nothing': 'FFT needs a file in $a',
    'FFT__ $a b.pdf $a c.pdf': 'more than one $a',
    'FFT__ $a other/a.pdf': 'two .pdf files',
    'FFT__ $a a.txt $t Plot': 'differ in $t',
    'FFT__ $a b.pdf $o SECRET': '$o "SECRET" is none of',
    'FFT__ $a b.pdf $s 2021-02-29 10:00:00': 'is not a time',
    'FFT__ $a b.pdf $v last': 'neither a number nor a TMP: name',
    'FFT__ $a b.pdf $r DELETED': 'reserved',
    'FFT__ $a b.pdf $w {': 'FFT $w: MoreInfo is not valid JSON',
    'BRT__ $i 1 $t cites': 'needs an object in $j',
    'BRT__ $i 1 $j 2': 'type in $t',
    'BDR__ $i 1 $d yes': 'can only be DELETE',
    'BDR__ $r x': 'not the number of a relation',
    'MIT__ $i 1': 'needs MoreInfo',
  };
  for (const [field, reason] of Object.entries(faults)) {
    it(`gives ${field} a fault with its line`, async () => {
      const { fault } = await entryOf('FFT__ $a a.pdf $t Main', field);
      expect(fault?.line).to.equal(4);
      expect(fault?.message).to.include(reason);
    });
  }

  it('keeps the TMP names of a faulty record, so that its whole unit is refused', async () => {
    const { operations } = await entryOf(
      'FFT__ $a a.pdf $i TMP:mine $o NO',
      'BRT__ $i TMP:mine $j TMP:theirs',
    );
    expect([operations.flatMap(declaredNames), operations.flatMap(usedNames)]).to.deep.equal([
      ['mine'],
      ['mine', 'theirs'],
    ]);
  });
});
