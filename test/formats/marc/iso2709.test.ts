import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { needProgram, needShared, sharedPath } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { chunked, iso2709, read, refusal } from '../reading.js';

const GOOD = iso2709('a', ['001', '7'], ['245', '10$aM\xc3\xbcller$b']);
const FIELDS = ['001 7', '24510 $a Müller $b '];
const edited = (from: string, to: string) =>
  Buffer.from(GOOD.toString('latin1').replace(from, to), 'latin1');

async function byYaz(program: string, path: string, encoding: string) {
  return read(
    execFileSync(program, ['-f', encoding, '-t', 'utf8', '-o', 'marcxml', path], {
      maxBuffer: 2 ** 26,
    }),
  );
}

describe('ISO 2709', () => {
  it('reads records with their positions, whatever pads them', async () => {
    const input = Buffer.concat([
      Buffer.from('\ufeff'),
      GOOD,
      Buffer.from('\r\n'),
      GOOD,
      Buffer.from('\n\x1a'),
    ]);
    const { entries, fields, warnings } = await read(chunked(input, 7));
    expect([fields, entries.map(({ line }) => line), warnings]).to.deep.equal([
      [FIELDS, FIELDS],
      [1, 2],
      [],
    ]);
  });

  it('reads MARC-8 with its accents and escapes, and marks the record as Unicode', async () => {
    const { entries, fields } = await read(
      iso2709(' ', [
        '245',
        '  $a\xa1\xe2od\xe2z H\x1bb2\x1bsO \x1b(NmIR\x1b(B \x1b$1!0!\x1b(B \xebt\xecs',
      ]),
    );
    expect(fields).to.deep.equal([['245__ $a Ło\u0301dz\u0301 H₂O Мир 一 t\u0361s']]);
    expect(entries[0].record!.marc!.leader![9]).to.equal('a');
  });

  it('takes FFT for an instruction', async () => {
    expect((await read(iso2709('a', ['FFT', '  $aa.pdf']))).entries[0].operations[0]).to.include({
      name: 'a',
    });
  });

  const repaired = [
    ['nam a', 'nam  ', 'read as UTF-8'],
    ['2450014', '2450013', 'wrong positions'],
    ['ller', 'll\x07er', 'wrong positions.*control characters'],
  ];
  for (const [from, to, warning] of repaired) {
    it(`repairs a record with the warning "${warning}"`, async () => {
      const { fields, warnings } = await read(edited(from, to));
      expect(fields).to.deep.equal([FIELDS]);
      expect(warnings.join()).to.match(new RegExp(warning));
    });
  }

  const damaged: [Buffer, string][] = [
    [edited('\xc3\xbc', '\xfc!'), 'its leader says UTF-8, but its bytes are not'],
    [iso2709(' ', ['100', '  $aM\xfcller']), 'field 100 is neither UTF-8 nor MARC-8: 0xFC'],
    [iso2709(' ', ['100', '  $acaf\xe9']), 'no letter after it'],
    [iso2709(' ', ['100', '  $a\x1b(Zx']), 'no character set "Z"'],
    [edited('7\x1e', '7'), 'lists 2 fields, but it has 1'],
    [edited('001', '01'), 'directory is damaged'],
  ];
  for (const [record, reason] of damaged) {
    it(`refuses only the record of which it says "${reason}"`, async () => {
      const { entries, fields } = await read(Buffer.concat([GOOD, record, GOOD]));
      expect([fields[0], entries[1].fault?.line, fields[2]]).to.deep.equal([FIELDS, 2, FIELDS]);
      expect(entries[1].fault?.message).to.include(reason);
    });
  }

  it('refuses a file that is cut short, and a record without end', async () => {
    expect(await refusal(read(Buffer.concat([GOOD, GOOD.subarray(0, -5)])))).to.equal(
      '2: the input is cut short: record 2 does not end',
    );
    function* endless() {
      for (;;) yield GOOD.subarray(0, -1);
    }
    expect(await refusal(read(endless(), { recordBytes: 10_000 }))).to.include(
      'limits.recordBytes',
    );
  });

  it('agrees with yaz-marcdump on every character of every set of MARC-8', async function () {
    const yaz = needProgram(this, 'yaz-marcdump');
    const { CODESETS } = createRequire(import.meta.url)('marc8/lib/marc8_mapping.js');
    const texts = Object.entries<object>(CODESETS)
      .flatMap(([set, table]) => {
        const name = String.fromCharCode(Number(set));
        return Object.keys(table)
          .map(Number)
          .filter((code) => code > 0x20 && code !== 0x24)
          .map((code) => {
            if (name === '1')
              return `\x1b$1${String.fromCharCode(code >> 16, (code >> 8) & 0xff, code & 0xff)}`;
            return `\x1b${'bgp'.includes(name) ? '' : code > 0x7f ? ')' : '('}${name}${String.fromCharCode(code)}`;
          });
      })
      .filter((text) => !/\$[a-z]/.test(text));
    const path = join(scratchFolder(), 'all.mrc');
    const records = [];
    for (let at = 0; at < texts.length; at += 500)
      records.push(
        iso2709(
          ' ',
          ...texts
            .slice(at, at + 500)
            .map((text): [string, string] => ['500', `  $a${text}\x1b(Bx`]),
        ),
      );
    writeFileSync(path, Buffer.concat(records));
    const [ours, theirs] = [
      (await read(readFileSync(path))).fields.flat(),
      (await byYaz(yaz, path, 'marc8')).fields.flat(),
    ];
    expect(ours.length).to.be.above(16_000);
    const hex = (text = '') =>
      [...text.slice(9)].map((one) => one.codePointAt(0)!.toString(16)).join('+');
    expect(
      texts.flatMap((text, at) =>
        ours[at] === theirs[at]
          ? []
          : `${Buffer.from(text, 'latin1').toString('hex')} ${hex(ours[at])} ${hex(theirs[at])}`,
      ),
    ).to.deep.equal([]);
  });

  it('agrees with yaz-marcdump on the samples', async function () {
    needShared(this, 'samples');
    const yaz = needProgram(this, 'yaz-marcdump');
    const names = readdirSync(sharedPath('samples/marc')).filter((name) => name.endsWith('.mrc'));
    expect(names).to.have.length(8);
    for (const name of names) {
      const path = sharedPath('samples/marc', name);
      const theirs = await byYaz(yaz, path, /utf8|chabon/.test(name) ? 'utf8' : 'marc8');
      expect((await read(readFileSync(path))).fields, name).to.deep.equal(theirs.fields);
    }
  });
});
