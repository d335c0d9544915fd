import { expect } from 'chai';
import { searchWords } from '../../src/model/search-words.js';

describe('search words', () => {
  it('are without case, accents and punctuation, between single blanks', () => {
    expect(searchWords(' Schrödinger’s  ΚΌΣΜΟΣ — Łódź, e\u0301tude (ﬁn)²! ')).to.equal(
      'schrodinger s κοσμοσ lodz etude fin 2',
    );
  });
});
