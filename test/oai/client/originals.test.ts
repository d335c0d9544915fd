import { expect } from 'chai';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { Readable } from 'node:stream';
import sax from 'sax';
import { readRecord, type OaiRecord } from '../../../oai/client/record.js';
import { readResponse } from '../../../oai/client/response.js';
import { packXml, unpackXml } from '../../../src/storage/packed-xml.js';

const seed = Number(process.env.SHEAF_TEST_SEED ?? 1);
const numRuns = Number(process.env.SHEAF_TEST_FUZZ_RUNS ?? 300);

/** By sax alone: all that canonical XML keeps of each element at this path. It throws on any fault. */
function canonical(xml: string, path: string[] = []): string[] {
  const parser = sax.parser(true, { xmlns: true, strictEntities: true } as sax.SAXOptions);
  const [found, open]: [string[], string[]] = [[], []];
  const isInside = () => open.length > path.length && path.every((name, at) => open[at] === name);
  const add = (text: string) => isInside() && (found[found.length - 1] += text);
  parser.onerror = (error) => {
    throw error;
  };
  parser.onopentag = (tag: any) => {
    open.push(tag.local);
    if (isInside() && open.length === path.length + 1) found.push('');
    const attributes = Object.values<any>(tag.attributes)
      .filter(({ prefix }) => prefix !== 'xmlns')
      .map(({ name, uri, value }) => `${name}{${uri}}=${value}`);
    // A prefix in a value must still mean the same.
    const inValue = tag.attributes.kind ? tag.ns.v : '';
    add(`⟦${tag.name}{${tag.uri}} ${attributes.sort()} ${inValue}⟧`);
  };
  parser.onclosetag = () => (add('⟦/⟧'), open.pop());
  parser.ontext = parser.oncdata = add;
  parser.oncomment = (text) => add(`⟦!${text}⟧`);
  parser.onprocessinginstruction = ({ name, body }) => add(`⟦?${name} ${body}⟧`);
  parser.write(xml.replace(/\r\n?/g, '\n')).close();
  return found;
}

async function recordsOf(bytes: Buffer, sizes: number[] = [], mend = false): Promise<OaiRecord[]> {
  const chunks: Buffer[] = [];
  for (let at = 0; at < bytes.length;)
    chunks.push(bytes.subarray(at, (at += sizes[chunks.length % sizes.length] || Infinity)));
  const answer = { status: 200, body: Readable.from(chunks), close() {} };
  const records: OaiRecord[] = [];
  for await (const element of readResponse(answer, 'ListRecords', { warnings: [] }, { mend }))
    records.push(readRecord(element, () => {}));
  return records;
}

// The decoder looks at the first 8 KB in one piece, so the records come after that.
function page(payloads: string[], { encoding = 'UTF-8', prefix = '', onMetadata = '' } = {}) {
  const [o, declaration] = prefix ? [`${prefix}:`, `xmlns:${prefix}`] : ['', 'xmlns'];
  const records = payloads.map(
    (payload, at) =>
      `<${o}record><${o}header><${o}identifier>id:${at}</${o}identifier></${o}header>` +
      `<${o}metadata${onMetadata}>\n${payload}\n</${o}metadata></${o}record>`,
  );
  return (
    `<?xml version="1.0" encoding="${encoding}"?><${o}OAI-PMH ${declaration}="http://www.openarchives.org/OAI/2.0/" ` +
    `xmlns:a="urn:a" xmlns:v="urn:v?x&amp;y">${' '.repeat(8200)}<${o}ListRecords xmlns:b="urn:b">${records.join('')}</${o}ListRecords></${o}OAI-PMH>`
  );
}

const TEXTS = [
  'word',
  ' ',
  '\r\n',
  '\t',
  'café ß',
  '&amp;',
  '&lt;/record&gt;',
  '&#x1F600;',
  '&#13;',
  '>',
  '"',
];
const MARKUP = [
  '<![CDATA[</metadata></record><x>]]>',
  '<!-- </record> <a -->',
  '<?pi </record>?>',
  '<![CDATA[]]>',
];
const ATTRIBUTES = [
  ' x="1"',
  " y='a>b/>'",
  ' a:z = "&quot;é"',
  ' xml:lang="de"',
  ' kind="v:t"',
  ' xmlns="urn:own"',
  ' xmlns:a="urn:other"',
  '\r\n w=""',
];

const payloadOf = (texts: string[]) =>
  fc.letrec<{ element: string }>((tie) => ({
    element: fc
      .tuple(
        fc.constantFrom(
          'record',
          'metadata',
          'header',
          'a:record',
          'b:title',
          'é',
          'resumptionToken',
        ),
        fc.subarray(ATTRIBUTES),
        fc.array(fc.oneof({ maxDepth: 3 }, fc.constantFrom(...texts, ...MARKUP), tie('element')), {
          maxLength: 4,
        }),
        fc.constantFrom('', ' ', '\n'),
      )
      .map(([name, attributes, content, blank]) => {
        const start = `<${name}${attributes.join('')}${blank}`;
        return content.length > 0 ? `${start}>${content.join('')}</${name}${blank}>` : `${start}/>`;
      }),
  })).element;

const sizes = fc.array(fc.integer({ min: 1, max: 200 }), { maxLength: 5 });
const PATH = ['OAI-PMH', 'ListRecords', 'record', 'metadata'];

describe("a record's own XML", () => {
  for (const [encoding, more] of [
    ['UTF-8', ['😀 数']],
    ['UTF-16', ['😀 数']],
    ['ISO-8859-1', []],
    ['windows-1252', ['“€”']],
  ] as const) {
    it(`is what the source wrote, in ${encoding} and in any chunks`, async () => {
      const payloads = fc.array(payloadOf([...TEXTS, ...more]), { minLength: 1, maxLength: 3 });
      const envelope = fc.record({
        prefix: fc.constantFrom('', 'oai'),
        onMetadata: fc.constantFrom('', ' xmlns:b="urn:near"'),
      });
      const property = fc.asyncProperty(payloads, envelope, sizes, async (all, options, cuts) => {
        const xml = page(all, { ...options, encoding });
        const records = await recordsOf(iconv.encode(xml, encoding), cuts);
        expect(records.map(({ repaired }) => repaired)).to.eql(all.map(() => false));
        expect(records.flatMap((record) => canonical(record.xml!))).to.eql(canonical(xml, PATH));
        const kept = records.map(({ raw }) => unpackXml(packXml(raw)));
        expect(kept.flatMap((raw) => canonical(raw, PATH.slice(2)))).to.eql(canonical(xml, PATH));
      });
      await fc.assert(property, { seed, numRuns });
    });
  }

  for (const [name, fault, encoding] of [
    ['a control character', '\x0b', 'UTF-8'],
    ['a reference to one', '&#1;', 'UTF-8'],
    ['a stray byte', '\xe9', 'UTF-8'],
    ['a bare &', 'R&D', 'UTF-8'],
    ['an entity of HTML', '&nbsp;', 'UTF-8'],
    ['a bare <', 'a < b', 'UTF-8'],
    ['an element that is not closed', '<br>', 'UTF-8'],
    ['a prefix that is not declared', '<u:x u:y="1"/>', 'UTF-8'],
    ["Windows' quotes", '\x93', 'ISO-8859-1'],
    ['UTF-8 under another name', '\xc3\xa9', 'ISO-8859-1'],
  ]) {
    it(`is marked as repaired for ${name}, and its neighbours on the same line are not`, async () => {
      const property = fc.asyncProperty(
        fc.subarray([0, 1, 2, 3], { minLength: 1 }),
        sizes,
        async (broken, cuts) => {
          const payloads = [0, 1, 2, 3].map(
            (at) => `<a:x>one\r\n${broken.includes(at) ? fault : ''} two</a:x>`,
          );
          const records = await recordsOf(
            Buffer.from(page(payloads, { encoding }), 'latin1'),
            cuts,
          );
          expect(records.flatMap(({ repaired }, at) => (repaired ? at : []))).to.eql(broken);
          for (const { xml } of records)
            expect(canonical(xml!)[0]).to.match(/^⟦a:x\{urn:a\}.*one\n.* two/s);
        },
      );
      await fc.assert(property, { seed, numRuns: 20 });
    });
  }

  it('is kept as text when it cannot be read at all', async () => {
    const payloads = [
      `${'<a:x>'.repeat(300)}one${'</a:x>'.repeat(300)}`,
      '<a:x c="<!-->two</a:x>',
      '<a:x>three</a:x>',
    ];
    const records = await recordsOf(Buffer.from(page(payloads)), [], true);
    expect(records.map(({ identifier, fault, xml }) => [identifier, Boolean(fault), xml])).to.eql([
      ['id:0', true, undefined],
      ['id:1', true, undefined],
      ['id:2', false, '<a:x xmlns:a="urn:a">three</a:x>'],
    ]);
    for (const [at, payload] of payloads.entries()) expect(records[at].raw).to.contain(payload);
  });
});
