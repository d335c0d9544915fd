import { expect } from 'chai';
import { needShared } from '../support/needs.js';
import { measure, type Paper } from './dblp-acm.js';

/** The rules were made while reading the first half's mistakes, and not the second's. */
const HALVES = [
  ['1994', '1998', '2002'],
  ['1996', '2000'],
];

const elementsOf = ({ title, authors, venue, year }: Paper) => [
  ['title', title],
  ...authors.split(', ').map((name) => ['creator', name]),
  ['source', venue],
  ['date', year],
];

describe('DBLP and ACM, harvested as two sources', () => {
  for (const years of [...HALVES, HALVES.flat().sort()]) {
    it(`give an F1 of 0.98 in ${years.join(', ')}`, async function () {
      needShared(this, 'outside');
      const { precision, recall, f1 } = await measure(years, elementsOf);
      expect(f1, `precision ${precision}, recall ${recall}`).to.be.at.least(0.98);
    });
  }
});
