import { expect } from 'chai';
import fc from 'fast-check';
import { dropForbidden } from '../../../src/lib/xml/escape.js';
import { readDocument } from '../../../src/lib/xml/read.js';
import { rawText } from '../../../src/lib/xml/tree.js';
import { textElement } from '../../../src/lib/xml/write.js';

describe('escaping XML', () => {
  it('gives any text back unchanged from an element and an attribute', async () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('&amp;', '&nbsp;', ']]>', '\r\n', '\t', '"', '<!--'),
    );
    const texts = fc.array(piece).map((pieces) => dropForbidden(pieces.join('')));
    await fc.assert(
      fc.asyncProperty(texts, async (value) => {
        const root = await readDocument(textElement('a', value, { value }));
        expect([rawText(root), root.attributes.value]).to.deep.equal([value, value]);
      }),
      { seed: 1 },
    );
  });

  it('drops what XML cannot hold, and keeps characters beyond the basic plane', () => {
    expect(textElement('a', 'x\x0b\ufffe\ud800y𝛼')).to.equal('<a>xy𝛼</a>');
  });
});
