import { expect } from 'chai';
import fc from 'fast-check';
import { loadConfig } from '../../src/config/load.js';
import { compileRules } from '../../src/model/collection-rules.js';
import { dataField } from '../../src/model/marc.js';

const marc = {
  fields: [
    { tag: '008', value: '990101s1999' },
    dataField('65017', ['a', 'hep-th'], ['2', 'arXiv']),
    dataField('980', ['a', 'CORE'], ['a', ' HEP ']),
  ],
};

function isMember(definition: object): boolean {
  const { collections } = loadConfig({ collections: { set: definition } });
  const matching = compileRules(Object.entries(collections));
  return matching({ type: 'record', sources: ['arxiv'], marc }).includes('set');
}

describe('the rules of a collection', () => {
  for (const [match, expected] of [
    [{ '980$a': 'hep' }, true],
    [{ '980__a': 'HEP' }, true],
    [{ '980$a': 'HE' }, false],
    [{ '980$b': 'HEP' }, false],
    [{ '65017a': 'hep-*' }, true],
    [{ '650%7$a': '*' }, true],
    [{ '650__a': 'hep-th' }, false],
    [{ '008': '*s1999' }, true],
    [{ '980$a': ['BOOK', 'CORE'] }, true],
    [{ source: 'arxiv', type: 'record' }, true],
    [{ source: 'arxiv', type: 'figure' }, false],
    [[{ type: 'figure' }, { source: '*' }], true],
    [
      [
        { type: 'figure', source: 'arxiv' },
        { type: 'record', source: 'other' },
      ],
      false,
    ],
  ] as const) {
    it(`${expected ? 'admit' : 'keep out'} the record with ${JSON.stringify(match)}`, () => {
      expect(isMember({ match })).to.equal(expected);
    });
  }

  it('keep out what an exception names, and admit nothing without a rule', () => {
    const match = { source: 'arxiv' };
    expect(isMember({ match, except: { '980$a': 'CORE' } })).to.equal(false);
    expect(isMember({ match, except: { '980$a': 'BOOK' } })).to.equal(true);
    expect(isMember({ except: { '980$a': 'CORE' } })).to.equal(false);
    expect(isMember({})).to.equal(false);
  });

  it('read * as any text, and nothing else as special', () => {
    const text = (...units: string[]) =>
      fc.string({ unit: fc.constantFrom(...units), maxLength: 5 });
    fc.assert(
      fc.property(text('a', '.', '*'), text('a', '.'), (pattern, type) => {
        const found = compileRules([['set', { match: [{ type: [pattern] }] }]])({
          type,
          sources: [],
        });
        const same = new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`);
        expect(found.length > 0).to.equal(same.test(type));
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  for (const [collections, message] of [
    [{ records: {} }, 'collections.records: is reserved'],
    [{ 'source:x': {} }, 'collections.source:x: is reserved'],
    [{ 'a b': {} }, 'collections.a b: must be words'],
    [{ 'a:': {} }, 'collections.a:: must be words'],
    [{ a: { match: { '980': 'HEP' } } }, 'collections.a.match.0.980: must be source, type or'],
    [{ a: { match: { '260$c': 1999 } } }, 'put a number in quotes'],
    [{ a: { match: {} } }, 'must hold a condition'],
    [{ a: { templates: { t: { fields: { f: { dc: 'author' } } } } } }, 'fields.f.dc: '],
    [{ a: { templates: { t: { fields: { f: { required: true } } } } } }, 'f.required: unknown key'],
  ] as const) {
    it(`refuse ${JSON.stringify(collections)} by its key`, () => {
      expect(() => loadConfig({ collections })).to.throw(message);
    });
  }

  it('take a key with nothing after it for a plain collection or field', () => {
    const { collections } = loadConfig({
      collections: { a: null, b: { templates: { t: { fields: { note: null } } } } },
    });
    expect(collections.a).to.deep.equal({});
    expect(collections.b.templates!.t.fields.note).to.include({ shown: true, mandatory: false });
  });
});
