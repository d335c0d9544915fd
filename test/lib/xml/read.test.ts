import { expect } from 'chai';
import fc from 'fast-check';
import sax from 'sax';
import { readDocument, readElements, type ReadOptions } from '../../../src/lib/xml/read.js';
import { child, children, rawText, type XmlElement } from '../../../src/lib/xml/tree.js';
import { chunked, refusal } from '../../formats/reading.js';

async function parse(xml: string, options: ReadOptions = {}) {
  const warnings: string[] = [];
  const root = await readDocument(xml, {
    ...options,
    warn: (message, line) => warnings.push(`${line}: ${message}`),
  });
  return { root, warnings };
}

async function records(bytes: Iterable<Uint8Array>, options: ReadOptions = {}) {
  const found: XmlElement[] = [];
  for await (const element of readElements(bytes, ({ name }) => name === 'record', options))
    found.push(element);
  return found;
}

describe('reading XML', () => {
  it('reads every construct of a well-formed document without a warning', async () => {
    const { root, warnings } = await parse(
      `<?xml version='1.0' standalone='no'?><?xml-stylesheet href="a>b"?><!---->
       <!DOCTYPE p:a SYSTEM "a[.dtd" [<!-- it's ]> --><!ENTITY e "<b>]">%p; <?pi '?>]>
       <p:a xmlns:p="urn:p" xmlns="urn:d" x = 'a>"\tb&#9;&amp;amp;' __proto__="1" xml:lang="de"
       >1<!-- <b> -->&#x1D6FC;<![CDATA[<&]]]]><?pi?>&lt;<b/><b xmlns=""></b ></p:a><!-- end -->\n`,
    );
    expect(warnings).to.deep.equal([]);
    expect([root.name, root.namespace, root.line, root.children[0]]).to.deep.equal([
      'a',
      'urn:p',
      3,
      '1𝛼<&]]<',
    ]);
    expect(Object.entries(root.attributes).slice(2, 4)).to.deep.equal([
      ['x', 'a>" b\t&amp;'],
      ['__proto__', '1'],
    ]);
    expect(children(root).map(({ namespace }) => namespace)).to.deep.equal(['urn:d', '']);
  });

  const harmless: [string, string][] = [
    ['\n<?xml version="1.0"?><a>x</a>', '2: the XML declaration is not at the very start'],
    ['<?xml encoding="UTF-8"?><a>x</a>', 'malformed'],
    ['Saved on Monday & kept\n<a>x</a>', '1: text before the root'],
    [
      '<br />\n<b>Notice</b>: oops<br />\n<?xml version="1.0"?><a>x</a>',
      'text before the XML declaration',
    ],
    ['From: A <a@example.org>\n\n<?xml version="1.0"?><a>x</a>', 'text before the XML declaration'],
    ['<a><!--\n a -- b --->x</a>', '2: a comment holds two hyphens'],
    ['<a><!-- a --->x</a>', 'two hyphens'],
    ['<m:a>x</m:a>', 'prefix m is not declared'],
    ['<a xsi:b="1">x</a>', 'prefix xsi is not declared'],
    ['<a xmlns:m="">x</a>', 'cannot be bound'],
    ['<a xmlns:xml="urn:x">x</a>', 'cannot be bound'],
    ['<a xmlns:m="u" xmlns:n="u" m:b="1" n:b="2">x</a>', 'two prefixes'],
    ['<a xmlns:m="u" m:b:c="1">x</a>', 'misplaced colon'],
    ['<a b="<">x</a>', '< in an attribute'],
    ['<a><? pi?>x</a>', 'malformed'],
    ['<!DOCTYPE a [ junk ]><a>x</a>', 'DOCTYPE is malformed'],
    ['<a b="&#0;">x&#x110000;</a>', 'control characters'],
  ];
  for (const [xml, warning] of harmless) {
    it(`warns of ${JSON.stringify(xml)}`, async () => {
      const { root, warnings } = await parse(xml);
      expect(rawText(root)).to.equal('x');
      expect(warnings[0]).to.include(warning);
    });
  }

  it('keeps ]]> and joins surrogate references, with warnings', async () => {
    const { root, warnings } = await parse('<a>]]>&#55349;&#xDEFC;</a>');
    expect([rawText(root), warnings.length]).to.deep.equal([']]>𝛼', 2]);
  });

  const repairable: [string, string, string][] = [
    ['<a>\nR&D; A & B</a>', '2: the entity &D; is unknown', '\nR&D; A & B'],
    ['<a>A & B &#X41;</a>', 'a bare &', 'A & B &#X41;'],
    ['<a>&eacute;&constructor;</a>', 'entity of HTML', 'é&constructor;'],
    ['<a>&AMP;</a>', '&AMP;', '&AMP;'],
    [
      '<!DOCTYPE a [<!ENTITY e "x"><!ENTITY f SYSTEM "f.txt">]><a>&e;&f;</a>',
      'never expanded',
      '&e;&f;',
    ],
    ['<a>1 < 2, x<y and z</a>', 'starts no tag', '1 < 2, x<y and z'],
    ['<a>< b>x<!FOO></a>', 'starts no tag', '< b>x<!FOO>'],
    ['<a>A <a@example.org></a>', 'is malformed', 'A <a@example.org>'],
    ['<a b="1" b="2">x</a>', 'repeats an attribute', 'x'],
    ['<a><b c=1 d="2"e="3">x</b></a>', 'unquoted', 'x'],
    ['<a><p>x<br>\ny</p></i></a>', '2: </p> does not close <br> of line 1', 'x\ny'],
    ['<a>x</a>\nNotice', '2: text follows the root', 'x'],
    ['<a>x<!DOCTYPE a></a>', 'DOCTYPE', 'x'],
  ];
  for (const [xml, reason, text] of repairable) {
    it(`refuses ${JSON.stringify(xml)}, or repairs it when lenient`, async () => {
      expect(await refusal(parse(xml))).to.include(reason);
      const { root, warnings } = await parse(xml, { lenient: true });
      expect([rawText(root), warnings.length > 0]).to.deep.equal([text, true]);
    });
  }

  const hopeless: [string, string][] = [
    ['', '1: the document is empty'],
    ['<?xml version="1.0"?>\n<!-- -->', '2: the document is empty'],
    ['\nid,title\n1,x', '2: the document is not XML'],
    ['<c/>\n<c/>', '2: <c> is a second root'],
    ['<c>\n<record>\ntext', '3: the document is cut short: <record> of line 2'],
    ['<c>\n<record a="', '2: the document is cut short'],
    ['<c/>\n<!-- a', '2: the document is cut short'],
    ['<c><record>\n<record></record></c>', '2: </c>'],
    ['<c><x></y></c>', '</y> does not close <x>'],
    ['<c/></c>', 'closes nothing'],
    ['<c a/>', 'malformed'],
  ];
  for (const [xml, reason] of hopeless) {
    it(`always refuses ${JSON.stringify(xml)}`, async () => {
      for (const lenient of [false, true])
        expect(await refusal(records([Buffer.from(xml)], { lenient }))).to.include(reason);
    });
  }

  it('warns of a faulty tag each time, but of no more than a thousand faults', async () => {
    const { warnings } = await parse(`<a>${'<b c="&#1;"/>\n'.repeat(1500)}</a>`);
    expect(warnings).to.have.length(1001);
    expect(warnings.at(-1)).to.equal('1001: further repairs are not listed');
  });

  it('gives the records before a fault, and closes its source', async () => {
    let [isClosed, count] = [false, 0];
    function* source() {
      try {
        for (;;) yield Buffer.from('<c><record/><record/>&</c>'.padEnd(9000));
      } finally {
        isClosed = true;
      }
    }
    const reading = async () => {
      for await (const record of readElements(source(), ({ name }) => name === 'record'))
        count += record.line;
    };
    await refusal(reading());
    expect([count, isClosed]).to.deep.equal([2, true]);
  });

  it('takes comments, attributes and text far longer than a chunk', async () => {
    const long = 'x'.repeat(300_000);
    const { root } = await parse(
      `<a><!--${long}--><b c="${long}">${long}<![CDATA[${long}]]></b></a>`,
    );
    expect([child(root, 'b')!.attributes.c.length, rawText(root).length]).to.deep.equal([
      300_000, 600_000,
    ]);
  });
});

describe('the limits of XML', () => {
  const limits = { recordBytes: 2 ** 21, nesting: 50 };
  const endless: [string, string, string, string][] = [
    ['text', '<c>\n<record>', 'x', '2: <record> is larger'],
    ['references', '<c><record>', '&amp;', 'limits.recordBytes'],
    ['fields', '<c><record>', `<a>${'x'.repeat(50)}</a>`, 'limits.recordBytes'],
    ['empty elements', '<c><record>', '<a/>', 'more than 65536 elements'],
    ['CDATA', '<c><record><![CDATA[', ']', 'limits.recordBytes'],
    ['comment', '<c><!--', '-x', 'between records'],
    ['white space', '', ' ', 'between records'],
    ['unwanted elements', '<c>', `<a>${'x'.repeat(500)}</a>`, 'between records'],
    ['attribute', '<c a="', 'x', 'longer than'],
    ['attributes', '<c', ' a="1"', 'longer than'],
    ['name', '<', 'c', 'longer than'],
    ['DOCTYPE', '<!DOCTYPE c [', '<!ENTITY a "b">', 'longer than'],
    ['nesting', '<c><record>', '<a>', 'limits.nesting'],
    ['bare ampersands', '<c><record>', `${'&'.repeat(999)}<a/>`, 'too much is wrong'],
    ['zeros', '', '\0', 'not text'],
  ];
  for (const [name, start, repeated, reason] of endless) {
    it(`refuses endless ${name} soon after the limit`, async () => {
      let given = 0;
      function* source() {
        yield Buffer.from(start);
        const chunk = Buffer.from(repeated.repeat(Math.ceil(2 ** 14 / repeated.length)));
        for (; ; given += chunk.length) yield chunk;
      }
      expect(await refusal(records(source(), { limits, lenient: true }))).to.include(reason);
      expect(given).to.be.below(1.1 * limits.recordBytes);
    });
  }

  it('keeps track of the structure through more tags than one parser takes', async () => {
    const body = Array.from(
      { length: 3000 },
      (_, n) => `<record><a><b c="${String(n).repeat(200)}"/></a></record>`,
    ).join('\n');
    const found = await records([Buffer.from(`<c>${body}</c>`)]);
    expect(found.map((record) => child(record, 'a', 'b')?.line)).to.deep.equal(
      found.map((_, n) => n + 1),
    );
    expect(await refusal(records([Buffer.from(`<c>${body}</d>`)]))).to.equal(
      '3000: </d> does not close <c> of line 1',
    );
  });

  it('counts each record apart, to the character', async () => {
    const record = `<record>${'x'.repeat(83)}</record>`;
    const bytes = [Buffer.from(`<c>${record.repeat(300)}</c>`)];
    expect(await records(bytes, { limits: { recordBytes: 100, nesting: 2 } })).to.have.length(300);
    expect(await refusal(records(bytes, { limits: { recordBytes: 99, nesting: 2 } }))).to.include(
      'larger than 99',
    );
    const later = [Buffer.from(`<c><record></record>${record}</c>`)];
    expect(await refusal(records(later, { limits: { recordBytes: 99, nesting: 2 } }))).to.include(
      '<record> is larger than 99',
    );
  });
});

describe('the fast lane', () => {
  /** The same trees from sax alone. */
  function bySax(xml: string): XmlElement[] {
    const parser = sax.parser(true, { xmlns: true });
    const [open, found] = [[] as any[], [] as XmlElement[]];
    parser.onerror = (error) => expect.fail(error.message);
    parser.onopentag = (tag) => {
      const { local: name, uri: namespace, attributes: given } = tag as sax.QualifiedTag;
      const attributes = Object.fromEntries(
        Object.values(given).map((one) => [one.name, one.value]),
      );
      const line = xml.slice(0, parser.startTagPosition).split('\n').length;
      const element = { name, namespace, attributes, children: [], line };
      (open.length === 1 ? found : open.at(-1)?.children)?.push(element);
      open.push(element);
    };
    parser.ontext = parser.oncdata = (text) => {
      const nodes = open.at(-1).children;
      nodes.push(typeof nodes.at(-1) === 'string' ? nodes.pop() + text : text);
    };
    parser.onclosetag = () => open.pop();
    parser.write(xml).close();
    return found;
  }

  const plain = fc.constantFrom(
    'a',
    '\n  ',
    'é𝛼 > ',
    '&amp;',
    '&#10;',
    '&lt;b&gt;',
    '<!-- <a> -->',
    '<![CDATA[<a>\n]]>',
    '<?p <a>?>',
    'long enough to be sliced',
  );
  const attributes = fc.constantFrom(
    '',
    '',
    ' code="a"',
    ' code="a"',
    " code='&quot;>'",
    '\n p:x="1" y="2" ',
    ' xmlns="urn:e"',
    ' xmlns:p="urn:q"',
  );
  const { content } = fc.letrec<{ content: string; element: string }>((tie) => ({
    content: fc
      .array(fc.oneof({ maxDepth: 4 }, plain, tie('element'), tie('element')), { maxLength: 5 })
      .map((parts) => parts.join('')),
    element: fc
      .tuple(
        fc.constantFrom('a', 'ab', 'p:a', 'record'),
        attributes,
        fc.option(tie('content')),
        fc.constantFrom('', '', '', '\n'),
      )
      .map(([name, given, inside, space]) =>
        inside === null ? `<${name}${given}/>` : `<${name}${given}>${inside}</${name}${space}>`,
      ),
  }));

  it('gives the trees and lines that sax gives, however the input is cut', async () => {
    const property = fc.asyncProperty(
      fc.array(content, { maxLength: 4 }),
      fc.integer({ min: 1, max: 200 }),
      fc.boolean(),
      async (contents, size, lenient) => {
        const body = contents.map((inside) => `<record>${inside}</record>\n`).join('');
        const start = `<c xmlns="urn:d" xmlns:p="urn:p">${' '.repeat(8192)}`;
        const warn = (message: string) => expect.fail(message);
        expect(
          await records([Buffer.from(start), ...chunked(`${body}</c>`, size)], { warn, lenient }),
        ).to.deep.equal(bySax(`${start}${body}</c>`));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
