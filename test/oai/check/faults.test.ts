import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { RULES } from '../../../oai/check/findings.js';
import { check, idsOf } from './endpoint.js';
import { FAULTS } from './faults.js';

describe('checking a provider with one fault planted', () => {
  it('finds nothing when none is planted', async () => {
    const report = await check();
    expect(report.findings).to.deep.equal([]);
    expect(
      report.lists.map(({ verb, prefix, items, complete }) => [verb, prefix, items, complete]),
    ).to.deep.equal([
      ['ListRecords', 'oai_dc', 33, true],
      ['ListIdentifiers', 'oai_dc', 33, true],
      ['ListRecords', 'marc21', 5, false],
      ['ListRecords', 'rare', 0, true],
    ]);
  });

  for (const [name, findings, quirks = { planted: [name] }] of FAULTS) {
    it(`names ${name}, and nothing else`, async () => {
      const report = await check(quirks);
      expect(idsOf(report), JSON.stringify(report.findings)).to.have.members([findings].flat());
      for (const { id, severity } of report.findings) expect(severity).to.equal(RULES[id].severity);
    });
  }

  it('folds repeats into a count and a few examples, each with a request that shows it', async () => {
    const [finding] = (
      await check({ edit: [/Invented [^<]*/g, '', 'ListRecords'] }, { prefix: 'oai_dc' })
    ).findings;
    expect(finding).to.include({ id: 'no-title', count: 30 });
    expect(finding!.examples).to.have.length(5);
    const shown = await (await fetch(finding!.examples[0]!.request.url)).text();
    expect(shown).to.contain('<d:title></d:title>');
  });

  it('documents each finding as the code has it', () => {
    const page = readFileSync(new URL('../../../docs/check.md', import.meta.url), 'utf8');
    const documented = [...page.matchAll(/^\| `([\w-]+)` +\| (error|warning|note) .*/gm)].map(
      ([line]) =>
        line
          .split('|')
          .slice(1, -1)
          .map((cell) => cell.trim().replace(/[`\\]/g, '')),
    );
    const coded = Object.entries(RULES).map(([id, { severity, specification, title, advice }]) => [
      id,
      severity,
      specification.section,
      title,
      advice,
    ]);
    expect(documented).to.deep.equal(coded);
  });
});
