import { expect } from 'chai';
import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parseMoreInfo } from '../../src/formats/more-info/parse.js';
import { InputError } from '../../src/lib/errors.js';
import { DEFAULT_LIMITS } from '../../src/lib/limits.js';
import { readDocument } from '../../src/lib/xml/read.js';
import { marcxml } from '../support/marcxml.js';
import { needProgram } from '../support/needs.js';
import { PAPER_AND_REVIEW } from '../support/paper.js';
import { scratchFolder } from '../support/scratch.js';
import { iso2709, read } from './reading.js';

const RUNS = {
  seed: Number(process.env.SHEAF_TEST_SEED ?? 1),
  numRuns: Number(process.env.SHEAF_TEST_FUZZ_RUNS ?? 1000),
};
const XML_BITS = [
  ...'<>&"\'/=:;!?-[] \n#',
  '<!--',
  '-->',
  ']]>',
  '<![CDATA[',
  '<?',
  '?>',
  '&#',
  '<b>',
  '</b>',
  ' x="1"',
  'xmlns:',
  'xml',
];
const XML = `<a xmlns="urn:a" xmlns:p="urn:p"><!-- c --><b x="1" p:y='&lt;'>t &amp; &#x41;</b><?pi d?><b x="1"><![CDATA[<]]></b><b x="1"/><p:b/></a>`;

const anyByte = fc.integer({ min: 0, max: 255 }).map((byte) => String.fromCharCode(byte));

/** The bytes with a few stretches replaced. */
function damaged(original: string | Buffer, bits: fc.Arbitrary<string>): fc.Arbitrary<Buffer> {
  const edit = fc.tuple(
    fc.noBias(fc.nat()),
    fc.constantFrom(0, 0, 1, 1, 2, 9),
    fc.option(bits, { nil: '' }),
  );
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
    let text = Buffer.from(original).toString('latin1');
    for (const [place, length, bit] of edits) {
      const at = place % (text.length + 1);
      text = text.slice(0, at) + bit + text.slice(at + length);
    }
    return Buffer.from(text, 'latin1');
  });
}

async function succeeds(reading: () => unknown): Promise<boolean> {
  try {
    await reading();
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

describe('damaged input gives a result or an InputError', () => {
  const xmlBits = fc.oneof(fc.constantFrom(...XML_BITS), anyByte);
  const records = marcxml(...PAPER_AND_REVIEW);
  const iso = iso2709(
    ' ',
    ['001', '1'],
    ['245', '10$a\xe2e \x1b$1!0!\x1b(B$b\x1b)Q\xc0'],
    ['FFT', '  $aa.pdf'],
  );
  const pickle = Buffer.from(
    "\x80\x04}\x94(S'ns'\n(dp1\nV\\u00e9\n](K\x01I2\nG@\0\0\0\0\0\0\0\x8a\x01\xffN\x86q\x02h\x02esu.",
    'latin1',
  );
  const cases: [string, fc.Arbitrary<Buffer>, (bytes: Buffer) => unknown][] = [
    [
      'lenient XML',
      damaged(
        `<?xml version="1.0" encoding="latin1"?><!DOCTYPE a [<!ENTITY e "x">]>${XML}`,
        xmlBits,
      ),
      (bytes) => readDocument([bytes], { lenient: true }),
    ],
    ['MARCXML', damaged(records, xmlBits), read],
    ['UTF-16', damaged(Buffer.from(records, 'utf16le'), anyByte), read],
    ['gzip', damaged(gzipSync(records), anyByte), read],
    [
      'ISO 2709',
      damaged(
        Buffer.concat([iso, iso]),
        fc.oneof(fc.constantFrom(...'\x1b\x1d\x1e\x1f09'), anyByte),
      ),
      read,
    ],
    [
      'a pickle',
      damaged(pickle, anyByte),
      (bytes) => parseMoreInfo(bytes.toString('base64'), DEFAULT_LIMITS),
    ],
  ];
  for (const [name, inputs, reader] of cases) {
    it(`in ${name}`, async () => {
      const outcomes = new Set<boolean>();
      await fc.assert(
        fc.asyncProperty(
          inputs,
          async (bytes) => void outcomes.add(await succeeds(() => reader(bytes))),
        ),
        RUNS,
      );
      expect(outcomes.size, 'both outcomes were reached').to.equal(2);
    });
  }

  it('and passes without a word exactly what xmllint does', async function () {
    const xmllint = needProgram(this, 'xmllint');
    const folder = scratchFolder();
    const documents = fc.sample(damaged(XML, fc.constantFrom(...XML_BITS)), RUNS);
    documents.forEach((bytes, at) => writeFileSync(join(folder, `${at}`), bytes));
    const { stderr } = spawnSync(
      xmllint,
      ['--noout', '--nonet', ...documents.map((_, at) => `${at}`)],
      { cwd: folder, encoding: 'latin1', maxBuffer: 2 ** 28 },
    );
    // Whether a namespace's name is a URI is no matter of well-formedness.
    const faulty = new Set(
      [...stderr.matchAll(/^(\d+):\d+: \w+ error : (?!xmlns.*valid URI)/gm)].map(([, name]) =>
        Number(name),
      ),
    );
    const disputed = [];
    for (const [at, bytes] of documents.entries()) {
      let isWarned = false;
      for (const lenient of [false, true]) {
        const isRead = await succeeds(() =>
          readDocument([bytes], { lenient, warn: () => (isWarned = true) }),
        );
        if ((isWarned || !isRead) !== faulty.has(at)) disputed.push(bytes.toString());
        isWarned = false;
      }
    }
    expect(faulty.size).to.be.within(1, documents.length - 1);
    expect([...new Set(disputed)]).to.deep.equal([]);
  });
});
