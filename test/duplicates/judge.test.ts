import { expect } from 'chai';
import { Candidates } from '../../src/duplicates/candidates.js';
import { describe as describeRecord } from '../../src/duplicates/description.js';
import { gatherEvidence } from '../../src/duplicates/evidence.js';
import { judge } from '../../src/duplicates/judge.js';
import { dataField } from '../../src/model/marc.js';
import { DUPLICATES, OTHER_WORKS } from './cases.js';

function described(lines: string[], id: number, sources: string[]) {
  const fields = lines.map((line) => {
    const [spec, ...parts] = line.split(/ \$(?=\w )/);
    const subfields = parts.map((part) => [part[0], part.slice(2).replaceAll('$$', '$')] as const);
    return dataField(spec, ...subfields);
  });
  return describeRecord({ id, marc: { fields }, sources });
}

/** For both orders, as two uploads and as records of two sources. */
function outcomes(a: string[], b: string[]) {
  const orders = [
    [a, b],
    [b, a],
  ];
  return orders.flatMap(([first, second]) =>
    [false, true].map((isHarvested) => {
      const x = described(first, 1, isHarvested ? ['one'] : []);
      const y = described(second, 2, isHarvested ? ['other'] : []);
      const candidates = new Candidates();
      for (const record of [x, y]) candidates.add(record);
      const verdict = judge(gatherEvidence(x, y, { namesakes: 1, isDoiCrowded: false }));
      return { isCompared: candidates.pairs().count() === 1, isPair: verdict !== undefined };
    }),
  );
}

describe('two records', () => {
  for (const [name, a, b] of DUPLICATES)
    it(`are one work: ${name}`, () => {
      expect(outcomes(a, b)).to.eql(Array(4).fill({ isCompared: true, isPair: true }));
    });

  for (const [name, a, b] of OTHER_WORKS)
    it(`are two works: ${name}`, () => {
      expect(outcomes(a, b).map(({ isPair }) => isPair)).to.eql([false, false, false, false]);
    });
});
