import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import { needShared, sharedPath } from '../support/needs.js';
import { openLibrary } from '../support/repository.js';

const NOTHING = { created: 0, updated: 0, unchanged: 0, deleted: 0, held: 0, rejected: 0 };

/** What each sample gives in an empty library, and the one error that it may have. */
const SAMPLES: Record<string, Partial<typeof NOTHING> & { error?: RegExp }> = {
  // Its third record has the DOI of the second and another title, and insert never overwrites.
  'marc/desy-collection-fft.xml': { created: 2, rejected: 1, error: /matches record 2 \(by doi/ },
  'marc/inspire-1608652.xml': { created: 1 },
  'marc/inspire-1663924.xml': { created: 1 },
  'marc/inspire-collaboration.xml': { created: 3 },
  'marc/inspire-deleted.xml': { error: /cut short/ },
  'marc/invenio-demobibdata.xml.gz': { created: 140, deleted: 1 },
  'marc/marc4j-brkrtest-marc8.mrc': { created: 8 },
  'marc/marc4j-brkrtest-utf8.mrc': { created: 8 },
  'marc/marc4j-chabon.mrc': { created: 2 },
  'marc/marc4j-chabon.xml': { created: 2 },
  'marc/marc4j-koha.xml': { created: 1 },
  'marc/pymarc-alphatag.mrc': { created: 1 },
  'marc/pymarc-batch.xml': { created: 2 },
  'marc/pymarc-marc8.mrc': { created: 1 },
  'marc/pymarc-test.mrc': { created: 10 },
  'marc/pymarc-utf8-with-leader-flag.mrc': { created: 1 },
  'marc/pymarc-utf8-without-leader-flag.mrc': { created: 1 },
  'marc/pymarc-utf8.xml': { created: 1 },
  'mets/archivematica-aip.xml': { created: 1 },
  'mets/dspace-sword.xml': { created: 1 },
  'mets/goobi-sbb.xml': { created: 1 },
  'mets/hathitrust.xml': { created: 1 },
  'mets/kitodo-vd18.xml': { created: 1 },
  'mets/simple-mets2.xml': { created: 1 },
  'mets/simple.xml': { created: 1 },
};

const sample = (name: string) => readFileSync(sharedPath('samples', name));

describe('uploading the samples', () => {
  before(function () {
    needShared(this, 'samples');
  });

  it('leaves none out', () => {
    const names = ['marc', 'mets'].flatMap((folder) =>
      readdirSync(sharedPath('samples', folder)).map((name) => `${folder}/${name}`),
    );
    expect(SAMPLES).to.have.all.keys(names);
  });

  for (const [name, { error, ...counts }] of Object.entries(SAMPLES)) {
    it(`stores ${name} with its counts, and only once`, async () => {
      const library = await openLibrary();
      const { problems, ...first } = await library.upload(sample(name), { noFetch: true });
      expect(first).to.deep.equal({ ...NOTHING, ...counts });
      const errors = problems.filter(({ severity }) => severity === 'error');
      expect(errors).to.have.length(error ? 1 : 0);
      if (error) expect(errors[0].message).to.match(error);

      const stored = first.created + first.deleted;
      expect(await library.upload(sample(name), { noFetch: true })).to.include({
        ...NOTHING,
        unchanged: stored,
        rejected: first.rejected,
      });
      const listed = await library.oai('verb=ListIdentifiers&metadataPrefix=marcxml');
      expect(listed.match(/<identifier>/g) ?? []).to.have.length(stored);
    });
  }

  it("applies all three of DESY's records in insert-or-replace", async () => {
    const library = await openLibrary();
    const options = { mode: 'insert-or-replace', noFetch: true } as const;
    expect(await library.upload(sample('marc/desy-collection-fft.xml'), options)).to.include({
      ...NOTHING,
      created: 2,
      updated: 1,
    });
    expect(await library.fields(2)).to.include('245__ $a Different title $9 DESY');
  });
});
