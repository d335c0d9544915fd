import { expect } from 'chai';
import { dc } from '../../../harvesters/converters/dc.js';
import {
  BUILT_IN_CONVERTERS as ALL,
  converterFor,
  richestFormat,
} from '../../../harvesters/converters/index.js';
import { marc, marcXchange } from '../../../harvesters/converters/marc.js';
import { refusal } from './conversion.js';

const SLIM = 'http://www.loc.gov/MARC21/slim';
const XCHANGE = 'info:lc/xmlns/marcxchange-v2';

describe('choosing a converter', () => {
  it('goes by a known namespace, and else by the prefix in any case', () => {
    expect(converterFor(ALL, { prefix: 'oai_dc', namespace: SLIM })).to.equal(marc);
    expect(converterFor(ALL, { prefix: 'MARC21', namespace: 'urn:other' })).to.equal(marc);
    expect(
      converterFor(ALL, { prefix: 'x', namespace: 'https://purl.org/dc/elements/1.1' }),
    ).to.equal(dc);
    expect(converterFor(ALL, { prefix: 'ead' })).to.equal(undefined);
  });

  for (const [prefix, namespace, richest] of [
    ['marc21', XCHANGE, 'marc21'],
    ['catalogue', XCHANGE, 'oai_dc'],
    ['unimarc', XCHANGE, 'oai_dc'],
    ['oai_unimarc', SLIM, 'oai_dc'],
  ] as const) {
    it(`takes ${richest} from oai_dc and ${prefix} in ${namespace}`, () => {
      const offered = [{ prefix, namespace }, { prefix: 'oai_dc' }];
      expect(richestFormat(ALL, offered)?.prefix).to.equal(richest);
    });
  }

  it('knows MarcXchange by its namespace, and leaves UNIMARC to a plug-in', () => {
    expect(converterFor(ALL, { prefix: 'catalogue', namespace: XCHANGE })).to.equal(marcXchange);
    const [plugin, format] = [
      { ...dc, prefixes: ['unimarc'] },
      { prefix: 'unimarc', namespace: XCHANGE },
    ];
    expect(converterFor(ALL, format)).to.equal(undefined);
    expect(converterFor([plugin, ...ALL], format)).to.equal(plugin);
  });

  it('lets a plug-in replace a built-in one', () => {
    const plugin = { ...marc };
    expect(converterFor([plugin, ...ALL], { prefix: 'marcxml', namespace: SLIM })).to.equal(plugin);
  });

  for (const [offered, richest] of [
    ['oai_dc arXivRaw arXivOld arXiv', 'arXiv'],
    ['oai_dc datacite mods jats marc21 marcxml', 'marcxml'],
    ['oai_dc pmc pmc_fm', 'pmc_fm'],
    ['oai_dc qdc ead', 'qdc'],
    ['oai_dc qdc dim xoai', 'xoai'],
    ['oai_dc qdc dim xoai mods', 'mods'],
    ['oai_dc qdc dim xoai mods marc mets', 'mets'],
    ['marcxchange oai_dc', 'oai_dc'],
    ['marcxchange', 'marcxchange'],
    ['ead', undefined],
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
    'dim',
    'xoai',
    'marcxchange',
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
    dim: 'dim',
    xoai: 'metadata',
  })) {
    it(`is refused when it is an empty <${root}>`, async () => {
      expect(await refusal(prefix, `<${root}/>`)).to.equal(
        `InputError: <${root}> holds no metadata`,
      );
    });
  }
});
