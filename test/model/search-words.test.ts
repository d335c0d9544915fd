import { expect } from 'chai';
import { searchWords } from '../../src/model/search-words.js';

describe('search words', () => {
  it('are without case, accents and punctuation, between single blanks', () => {
    expect(searchWords(' Schrödinger’s  ΚΌΣΜΟΣ — Łódź, e\u0301tude (ﬁn)²! ')).to.equal(
      'schrodinger s κοσμοσ lodz etude fin 2',
    );
  });

  it('are cut at a length that PostgreSQL takes, and never inside a character', () => {
    expect(searchWords(`${'x'.repeat(5000)} y`)).to.equal(`${'x'.repeat(100)} y`);
    expect(searchWords(`x${'𠀀'.repeat(200)}`).isWellFormed()).to.equal(true);
  });
});
