import { expect } from 'chai';
import iconv from 'iconv-lite';
import { readDocument, type ReadOptions } from '../../../src/lib/xml/read.js';
import { rawText } from '../../../src/lib/xml/tree.js';
import { chunked, refusal } from '../../formats/reading.js';

const WESTERN = 'Müller – “€5”';
const declaration = (name: string) => `<?xml version="1.0" encoding="${name}"?>`;
/** Puts the text beyond the part that is looked at first, so that it is decoded chunk by chunk. */
const body = (text: string) => `<!--${'.'.repeat(8200)}-->\n<a>${text}</a>`;

async function decode(bytes: Buffer, options: ReadOptions = {}) {
  const results = [];
  for (const size of [Infinity, 1]) {
    const warnings: string[] = [];
    const warn = (message: string, line?: number) => warnings.push(`${line}: ${message}`);
    const chunks =
      size === 1 ? [bytes.subarray(0, 8192), ...chunked(bytes.subarray(8192), 1)] : [bytes];
    results.push({ text: rawText(await readDocument(chunks, { ...options, warn })), warnings });
  }
  expect(results[1]).to.deep.equal(results[0]);
  return results[0];
}

describe('decoding XML', () => {
  for (const name of ['UTF-8', 'UTF-16LE', 'UTF-16BE', 'UTF-32LE', 'UTF-32BE']) {
    it(`reads ${name} with or without a BOM and a declaration`, async () => {
      const text = `${WESTERN} 𝛼 \ufffd`;
      for (const start of [
        '',
        '\ufeff',
        declaration(name),
        `\ufeff${declaration(name.replace(/.E$/, ''))}`,
      ])
        expect(await decode(iconv.encode(start + body(text), name))).to.deep.equal({
          text,
          warnings: [],
        });
    });
  }

  const named = {
    'windows-1252': WESTERN,
    'ISO-8859-2': 'Dvořák',
    'KOI8-R': 'Ландау',
    Shift_JIS: '湯川秀樹',
    GB18030: '杨振宁',
    macintosh: 'é',
  };
  for (const [name, text] of Object.entries(named)) {
    it(`reads ${name}, named by the document or by its transport`, async () => {
      expect(
        await decode(iconv.encode(declaration(name) + body(text), name), { charset: 'utf-8' }),
      ).to.deep.equal({ text, warnings: [] });
      expect(await decode(iconv.encode(body(text), name), { charset: name })).to.deep.equal({
        text,
        warnings: [],
      });
    });
  }

  it("reads Windows' quotes in what is called Latin-1", async () => {
    expect(
      (await decode(iconv.encode(declaration('ISO-8859-1') + body(WESTERN), 'cp1252'))).text,
    ).to.equal(WESTERN);
  });

  const contradictions = [
    ['ISO-8859-1', 'utf8'],
    ['US-ASCII', 'utf8'],
    ['utf-16', 'utf8'],
    ['UTF-8', 'utf16le'],
    ['windows-1251', 'utf32be'],
  ];
  for (const [said, actual] of contradictions) {
    it(`reads ${actual} that is called ${said} rightly, with a warning`, async () => {
      const { text, warnings } = await decode(
        iconv.encode(declaration(said) + body(WESTERN), actual),
      );
      expect([text, warnings.length]).to.deep.equal([WESTERN, 1]);
      expect(warnings[0]).to.include(said);
    });
  }

  it('refuses bytes that are not the encoding, by name and line', async () => {
    const refused = (start: string, text: string) =>
      refusal(decode(Buffer.from(start + body(`\r\n${text}`), 'latin1')));
    expect(await refused('', 'M\xfcller')).to.match(/^3: the byte 0xFC is not UTF-8/);
    expect(await refused(declaration('US-ASCII'), 'M\xfcller')).to.match(
      /^3: a byte is not US-ASCII/,
    );
    expect(await refused(declaration('latin1'), 'M\xfcller M\xc3\xbcller')).to.match(
      /^3: the document mixes latin1 with UTF-8/,
    );
    for (const name of ['MARC-8', 'base64'])
      expect(await refused(declaration(name), '')).to.include(`${name} is not supported`);
    expect(await refusal(decode(Buffer.from('4c6fa794', 'hex')))).to.include('EBCDIC');
  });

  it('reads stray bytes among UTF-8 as windows-1252 when lenient', async () => {
    const { text, warnings } = await decode(Buffer.from(body('\xc3\xa9 \x93'), 'latin1'), {
      lenient: true,
    });
    expect([text, warnings.length]).to.deep.equal(['é “', 1]);
  });

  it('turns CRLF and CR into LF, but not a reference to CR', async () => {
    expect(await decode(Buffer.from(body('a\r\nb\rc\r\r\nd&#13;')))).to.deep.equal({
      text: 'a\nb\nc\n\nd\r',
      warnings: [],
    });
  });

  it('drops control characters, raw or as references, with their lines', async () => {
    expect(await decode(Buffer.from(body('a\x0b\n\ufffeb\n&#1;c')))).to.deep.equal({
      text: 'a\nb\nc',
      warnings: [
        '2: control characters were dropped',
        '3: control characters were dropped',
        '4: control characters were dropped: &#1;',
      ],
    });
  });
});
