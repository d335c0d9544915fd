import { expect } from 'chai';
import { dc } from '../../../harvesters/converters/dc.js';
import {
  BUILT_IN_CONVERTERS as ALL,
  converterFor,
  richestFormat,
} from '../../../harvesters/converters/index.js';
import { marc } from '../../../harvesters/converters/marc.js';
import { refusal } from './conversion.js';

const SLIM = 'http://www.loc.gov/MARC21/slim';

describe('choosing a converter', () => {
  it('goes by a known namespace, and else by the prefix in any case', () => {
    expect(converterFor(ALL, { prefix: 'oai_dc', namespace: SLIM })).to.equal(marc);
    expect(converterFor(ALL, { prefix: 'MARC21', namespace: 'urn:other' })).to.equal(marc);
    expect(
      converterFor(ALL, { prefix: 'x', namespace: 'https://purl.org/dc/elements/1.1' }),
    ).to.equal(dc);
    expect(converterFor(ALL, { prefix: 'xoai' })).to.equal(undefined);
  });

  it('lets a plug-in replace a built-in one', () => {
    const plugin = { ...marc };
    expect(converterFor([plugin, ...ALL], { prefix: 'marcxml', namespace: SLIM })).to.equal(plugin);
  });

  for (const [offered, richest] of [
    ['oai_dc arXivRaw arXivOld arXiv', 'arXiv'],
    ['oai_dc datacite mods jats marc21 marcxml', 'marcxml'],
    ['oai_dc pmc pmc_fm', 'pmc_fm'],
    ['oai_dc qdc xoai', 'qdc'],
    ['xoai', undefined],
  ]) {
    it(`takes ${richest ?? 'nothing'} from ${offered}`, () => {
      const formats = offered!.split(' ').map((prefix) => ({ prefix }));
      expect(richestFormat(ALL, formats)?.prefix).to.equal(richest);
    });
  }
});

describe('a payload that is not of its format', () => {
  for (const prefix of [
    'arXiv',
    'arXivRaw',
    'marcxml',
    'oai_dc',
    'datacite',
    'jats',
    'mods',
    'oai_doaj',
  ]) {
    it(`is named by the ${prefix} converter`, async () => {
      expect(await refusal(prefix, '<page xmlns="urn:x"><title>Error</title></page>')).to.match(
        /^InputError: expected .*, but found <page> in the namespace urn:x$/,
      );
    });
  }

  for (const [prefix, root] of Object.entries({
    marcxml: 'record',
    oai_dc: 'dc',
    datacite: 'resource',
    mods: 'mods',
    oai_doaj: 'doajArticle',
  })) {
    it(`is refused when it is an empty <${root}>`, async () => {
      expect(await refusal(prefix, `<${root}/>`)).to.equal(
        `InputError: <${root}> holds no metadata`,
      );
    });
  }
});
