import { expect } from 'chai';
import { hasOpenLicence, licenceEmbargo } from '../../../harvesters/converters/licences.js';
import { dataField, marcRecord, type Subfield } from '../../../src/model/marc.js';

const isOpen = (...subfields: Subfield[]) =>
  hasOpenLicence(marcRecord([dataField('540', ...subfields)]));
const BY = 'https://creativecommons.org/licenses/by/4.0/';

describe('an open licence', () => {
  for (const url of [
    BY,
    'http://www.creativecommons.org/licenses/by-nc-nd/3.0/de/legalcode',
    'https://creativecommons.org/publicdomain/zero/1.0/',
    'https://creativecommons.org/publicdomain/mark/1.0',
    'http://creativecommons.org/licenses/publicdomain/',
  ]) {
    it(`is ${url}`, () =>
      expect([isOpen(['u', url]), isOpen(['a', url])]).to.deep.equal([true, true]));
  }

  for (const url of [
    'http://arxiv.org/licenses/nonexclusive-distrib/1.0/',
    'https://creativecommons.org/about',
    'https://creativecommons.org.example.org/licenses/by/4.0/',
    'https://creativecommons.org@example.org/licenses/by/4.0/',
    `https://example.org/cc-by?see=${BY}`,
    'creativecommons',
  ]) {
    it(`is not ${url}`, () =>
      expect([isOpen(['u', url]), isOpen(['a', url])]).to.deep.equal([false, false]));
  }

  for (const [words, open] of Object.entries({
    'CC-BY-3.0': true,
    cc_by_nc: true,
    'CC0 1.0 Universal': true,
    'Public domain': true,
    'Distributed under the Creative Commons Attribution License': true,
    [`Licensed under these terms (${BY}).`]: true,
    'Not in the public domain': false,
    'This work is not under a CC BY licence': false,
    'Metadata: CC0': false,
    'Figures CC BY. All rights reserved.': false,
    'Open access': false,
  })) {
    it(`is ${open ? '' : 'not '}"${words}"`, () => expect(isOpen(['a', words])).to.equal(open));
  }

  it('is judged by its URL when it has one', () => {
    expect(isOpen(['a', 'CC BY'], ['u', 'https://example.org/terms'])).to.equal(false);
  });

  it('that begins later is an embargo until then', () => {
    const embargo = (...starts: string[]) =>
      licenceEmbargo(marcRecord(starts.map((day) => dataField('540', ['u', BY], ['g', day]))));
    expect(embargo('29990101', '2998-01-01')).to.equal('embargo:2998-01-01');
    expect([embargo('soon'), embargo('2999-01-01', '')]).to.deep.equal(['source', '']);
  });

  it('is not assumed of a record without one', () => {
    expect(hasOpenLicence(marcRecord([dataField('856', ['u', BY])]))).to.equal(false);
  });
});
