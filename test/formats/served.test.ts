import { expect } from 'chai';
import fc from 'fast-check';
import { marcFromXml } from '../../src/formats/marc/read-marcxml.js';
import { readDocument } from '../../src/lib/xml/read.js';
import { attribute, child, children, descendants, rawText } from '../../src/lib/xml/tree.js';
import { fieldLine } from '../../src/model/marc-text.js';
import { submitOrThrow } from '../../src/upload/pipeline.js';
import { applyChanges, history } from '../support/graphs.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';
import { needSchemas, schemaErrors } from '../support/schemas.js';
import { cleanUpAfter } from '../support/scratch.js';

const SITE = { baseUrl: 'https://lib.test', repository: { name: 'A & B', namespace: 'lib.test' } };
const PREFIXES = ['marcxml', 'marc21', 'oai_dc', 'mets', 'oai_datacite'];

async function payload(library: Library, item: number | string, prefix: string) {
  const response = await readDocument(await library.getRecord(item, prefix));
  return children(child(response, 'GetRecord', 'record', 'metadata'))[0];
}

const marcLines = async (library: Library, item: number | string, prefix = 'marcxml') =>
  marcFromXml(await payload(library, item, prefix))
    .fields.filter(({ tag }) => tag !== '005')
    .map(fieldLine);

const dcLines = async (library: Library, item: number | string) =>
  children(await payload(library, item, 'oai_dc')).map((one) => `${one.name}: ${rawText(one)}`);

describe('the served formats', () => {
  let library: Library;
  before(async () => {
    library = await openLibrary('SQLite', SITE);
    await library.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
    await library.upload(
      [['001 1', '100__ $a Doe, J. $u An institute $j ORCID:0000-0002-1825-0097']],
      { mode: 'append' },
    );
    const doi = (text: string, version?: number) =>
      ({
        op: 'doi',
        objectId: 2,
        doi: { doi: text, state: 'registered', year: 2020, ...(version && { version }) },
      }) as const;
    await submitOrThrow(library.repository, [
      { operations: [doi('10.5555/fig'), doi('10.5555/fig.1', 1)] },
    ]);
  });

  it('marcxml gives a record its numbers, files and relations', async () => {
    const ends = (to: number) =>
      `$o oai:lib.test:object/2 $o oai:lib.test:object/${to} $u https://lib.test/object/2/1 $u https://lib.test/object/${to}/1`;
    expect(await marcLines(library, 1)).to.deep.equal([
      '001   1',
      '003   lib.test',
      '035__ $a paper $9 test',
      '100__ $a Doe, J. $u An institute $j ORCID:0000-0002-1825-0097',
      '245__ $a Decays of an invented particle',
      `78708 $i is_extracted_from $n outgoing ${ends(1)} $w (lib.test)1 $9 Sheaf`,
      `78708 $i is_derived_from $n outgoing ${ends(3)} $w (lib.test)2 $9 Sheaf`,
      '8564_ $u https://lib.test/record/1/files/paper.txt $s 18 $q text/plain $9 Sheaf',
      `8564_ $u https://lib.test/record/1/files/fig1.svg $y Events against time $s ${FIGURE_FILES['plot.svg'].length} $q image/svg+xml $9 Sheaf`,
    ]);
  });

  it('marcxml gives an object a short record without a 001', async () => {
    expect((await marcLines(library, 'object/2')).filter((line) => line < '787')).to.deep.equal([
      '0247_ $a 10.5555/fig $2 DOI $9 Sheaf',
      '0247_ $a 10.5555/fig.1 $2 DOI $q https://lib.test/object/2/1 $9 Sheaf',
      '035__ $a oai:lib.test:object/2 $9 Sheaf',
      '24500 $a Events against time $9 Sheaf',
      '77308 $i Plot $t Decays of an invented particle $g fig1 $o oai:lib.test:1 $w (lib.test)1 $9 Sheaf',
      '77308 $i Plot $t A review of invented particles $g fig7 $o oai:lib.test:2 $w (lib.test)2 $9 Sheaf',
    ]);
    expect(marcFromXml(await payload(library, 'object/2', 'marcxml')).leader?.[6]).to.equal('k');
  });

  it('oai_dc describes an object by its records and relations', async () => {
    expect(await dcLines(library, 'object/3')).to.deep.equal([
      'title: counts',
      'type: Dataset',
      'format: text/csv',
      'identifier: https://lib.test/object/3',
      'source: A review of invented particles',
      'relation: https://lib.test/record/2',
      'relation: https://lib.test/object/2/1',
      'rights: info:eu-repo/semantics/openAccess',
    ]);
  });

  it("mets gives a record its objects, and an object each of its records' names for it", async () => {
    const record = await payload(library, 2, 'mets');
    const facts = descendants(record, 'object').map((one) => [
      one.attributes.type,
      child(one, 'attachment')?.attributes.name,
    ]);
    expect(facts).to.deep.equal([
      ['dataset', 'counts'],
      ['figure', 'fig7'],
    ]);
    expect(
      descendants(record, 'smArcLink').map((arc) => attribute(arc, 'arcrole')),
    ).to.have.members(['is_derived_from', 'is_extracted_from']);
    const figure = await payload(library, 'object/2', 'mets');
    expect(
      descendants(figure, 'attachment').map(({ attributes }) => attributes.name),
    ).to.deep.equal(['fig1', 'fig7']);
    expect(descendants(figure, 'moreInfo').map(rawText)).to.deep.equal([
      '{"figure":{"kind":"plot"}}',
      '{"figure":{"caption":"Events against time"}}',
    ]);
  });

  it('oai_datacite is only for an object with a DOI, and credits its paper', async () => {
    expect(await library.getRecord('object/1', 'oai_datacite')).to.contain(
      'cannotDisseminateFormat',
    );
    const resource = await payload(library, 'object/2', 'oai_datacite');
    const texts = (name: string) => descendants(resource, name).map(rawText);
    expect(
      ['identifier', 'creatorName', 'nameIdentifier', 'affiliation', 'title', 'publisher'].flatMap(
        texts,
      ),
    ).to.deep.equal([
      '10.5555/fig',
      'Doe, J.',
      'https://orcid.org/0000-0002-1825-0097',
      'An institute',
      'Events against time',
      'A & B',
    ]);
    expect(
      descendants(resource, 'relatedIdentifier').map(
        (one) => `${one.attributes.relationType} ${rawText(one)}`,
      ),
    ).to.deep.equal([
      'HasVersion 10.5555/fig.1',
      'IsPartOf https://lib.test/record/1',
      'IsPartOf https://lib.test/record/2',
      'IsDerivedFrom https://lib.test/object/1/1',
      'IsDerivedFrom https://lib.test/object/3/1',
    ]);
  });

  it('are valid, and hold nothing private', async function () {
    needSchemas(this);
    for (const prefix of PREFIXES) {
      const list = await library.oai(`verb=ListRecords&metadataPrefix=${prefix}`);
      expect(list).to.contain('<metadata>').and.not.contain('never-served');
      expect(schemaErrors(list), prefix).to.deep.equal([]);
    }
  });

  it('are valid for random libraries full of awkward text', async function () {
    needSchemas(this);
    await fc.assert(
      fc.asyncProperty(history, (entries) =>
        cleanUpAfter(async () => {
          const random = await openLibrary();
          await applyChanges(random, entries);
          for (const prefix of PREFIXES) {
            const list = await random.oai(`verb=ListRecords&metadataPrefix=${prefix}`);
            expect(schemaErrors(list), prefix).to.deep.equal([]);
            expect(list).not.to.match(/"internal"|HIDDEN/);
          }
        }),
      ),
      { seed: 3, numRuns: 8, endOnFailure: true },
    );
  });
});

describe('a record that is served', () => {
  let library: Library;
  let id = 0;
  const stored = async (...fields: string[]) => {
    await library.upload([fields], { files: { 'a.pdf': '%PDF' } });
    return ++id;
  };
  before(async () => void (library = await openLibrary('SQLite', SITE)));

  it("keeps INSPIRE's indicators in marcxml, and lowers them in marc21", async () => {
    const record = await stored('999C5 $s <datafield tag="999" ind1="C" ind2="X">', '245__ $a T');
    const text = '$s <datafield tag="999" ind1="C" ind2="X">';
    expect((await marcLines(library, record)).slice(2)).to.deep.equal([
      '245__ $a T',
      `999C5 ${text}`,
    ]);
    expect((await marcLines(library, record, 'marc21')).at(-1)).to.equal(`999c5 ${text}`);
  });

  const MAPPINGS: [string[], string[]][] = [
    [
      ['245__ $a Title : $b more /', '246__ $a Other'],
      ['title: Title: more', 'title: Other'],
    ],
    [
      [
        '100__ $a Li, X.',
        '700__ $a Li, X.',
        '700__ $a Roe, R. $e editor',
        '710__ $g ATLAS',
        '720__ $a Poe',
      ],
      [
        'creator: Li, X.',
        'creator: Li, X.',
        'creator: ATLAS Collaboration',
        'contributor: Roe, R.',
        'contributor: Poe',
      ],
    ],
    [['260__ $b A press, $c c1999.'], ['publisher: A press', 'date: 1999']],
    [['008 000000s1987' + ' '.repeat(24) + 'ger  '], ['date: 1987', 'language: ger']],
    [
      ['020__ $a 123 (pbk)', '0247_ $a 10.1234/a#b $2 DOI', '037__ $a hep-th/9901001 $9 arXiv'],
      [
        'identifier: urn:isbn:123',
        'identifier: https://doi.org/10.1234/a%23b',
        'identifier: arXiv:hep-th/9901001',
      ],
    ],
    [
      ['650__ $a Physics $x History', '653__ $a quarks', '695__ $a quarks'],
      ['subject: Physics -- History', 'subject: quarks'],
    ],
    [['520__ $a 1 < 2 &amp; ]]>'], ['description: 1 < 2 &amp; ]]>']],
    [['773__ $p Phys.Rev. $v D12 $y 1975 $c 3-9'], ['source: Phys.Rev. D12 (1975) 3-9']],
    [['540__ $a CC0 $u https://example.org/0'], ['rights: CC0', 'rights: https://example.org/0']],
  ];
  for (const [fields, statements] of MAPPINGS) {
    it(`states ${fields.map((field) => field.slice(0, 3)).join(', ')} in Dublin Core`, async () => {
      const record = await stored(...fields);
      const always = ['type: Text', `identifier: https://lib.test/record/${record}`];
      expect(await dcLines(library, record)).to.have.members([...always, ...statements]);
    });
  }

  it('says in Dublin Core how open its files are', async () => {
    expect(await dcLines(library, await stored('FFT__ $a a.pdf $r staff'))).to.include(
      'rights: info:eu-repo/semantics/restrictedAccess',
    );
    expect(
      await dcLines(library, await stored('FFT__ $a a.pdf $r embargo:2999-01-02')),
    ).to.include.members([
      'rights: info:eu-repo/semantics/embargoedAccess',
      'date: info:eu-repo/date/embargoEnd/2999-01-02',
    ]);
  });
});
