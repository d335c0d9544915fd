import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { needShared, sharedPath } from '../../support/needs.js';
import { convert, listed } from './conversion.js';

// These records are invented. Their datestamp is 2024-01-01.

type Field = readonly [name: string, value: string, attributes?: string];

const ORCID = '0000-0002-1825-0097';
const TITLE: Field = ['dc.title', 'Sand'];
const LOG = 'Submitted by Ida Marlow (ida@example.org) on 2020-01-02';

function dim(...fields: Field[]) {
  const inside = fields.map(([name, value, attributes = '']) => {
    const [schema, element, qualifier = ''] = name.split('.');
    return `<field mdschema="${schema}" element="${element}" qualifier="${qualifier}" ${attributes}>${value}</field>`;
  });
  return `<dim xmlns="http://www.dspace.org/xmlns/dspace/dim">${inside.join('')}</dim>`;
}

/** Nested elements, from a path such as `dc.title.none`. */
const nest = (path: string, ...inside: string[]) =>
  path
    .split('.')
    .reduceRight((xml, name) => `<element name="${name}">${xml}</element>`, inside.join(''));
const fields = (values: Record<string, string>) =>
  Object.entries(values)
    .map(([name, value]) => `<field name="${name}">${value}</field>`)
    .join('');
const xoai = (...inside: string[]) =>
  `<metadata xmlns="http://www.lyncode.com/xoai">${nest('dc.title.none', fields({ value: 'Sand' }))}${inside.join('')}</metadata>`;
const bundle = (name: string, ...bitstreams: string[]) =>
  nest('bundles.bundle', fields({ name }), nest('bitstreams', ...bitstreams));
const bitstream = (name: string, more = '') =>
  nest('bitstream', fields({ name, url: `https://example.org/${name}/download` }), more);
const policy = (values: Record<string, string>) =>
  nest(
    'resourcePolicies.resourcePolicy',
    fields({ group: 'Anonymous', action: 'READ', ...values }),
  );

describe("DSpace's dim", () => {
  for (const [name, value, expected] of [
    ['dc.title.alternative', 'Grit', '246 $a Grit'],
    ['dc.contributor.author', 'Doe, J.', '100 $a Doe, J.'],
    ['dc.contributor.author', 'ZORB Collaboration', '710 $g ZORB'],
    ['dc.contributor.advisor', 'Doe, J.', '700 $a Doe, J. $e advisor'],
    ['dc.contributor.editor', 'Doe, J.', '700 $a Doe, J. $e editor'],
    ['dc.contributor.other', 'Doe, J.', '720 $a Doe, J.'],
    ['dc.contributor.department', 'Geology', '720 $a Geology $e department'],
    ['dc.date.issued', '2019-05', '260 $c 2019-05'],
    ['dc.date.accessioned', '2020-01-02', '500 $a Accessioned: 2020-01-02'],
    ['dc.date.available', '2020-01-02', '500 $a Available: 2020-01-02'],
    ['dc.identifier.uri', 'https://example.org/1', '8564_ $u https://example.org/1'],
    ['dc.identifier.doi', 'doi:10.1234/a', '0247_ $a 10.1234/a $2 DOI'],
    ['dc.identifier.isbn', '9780000000002', '020 $a 9780000000002'],
    ['dc.identifier.issn', '1234-5679', '022 $a 1234-5679'],
    ['dc.identifier.arxiv', '1901.00001', '037 $a arXiv:1901.00001 $9 arXiv'],
    ['dc.identifier.pmid', '17', '0247_ $a 17 $2 PMID'],
    ['dc.identifier.other', 'A 17', '0248_ $a A 17'],
    ['dc.identifier.govdoc', 'Y 4.2', '086 $a Y 4.2'],
    ['dc.identifier.citation', 'Dunes 3', '524 $a Dunes 3'],
    ['dc.description', 'On sand', '520 $a On sand'],
    ['dc.description.abstract', 'Ask ida@example.org', '520 $a Ask ida@example.org'],
    ['dc.description.sponsorship', 'A fund', '536 $a A fund'],
    ['dc.description.tableofcontents', 'One', '5050_ $a One'],
    ['dc.description.uri', 'https://example.org/a.pdf', '85642 $u https://example.org/a.pdf'],
    ['dc.format.extent', '12 p.', '300 $a 12 p.'],
    ['dc.format.extent', '2946 bytes', '347 $c 2946 bytes'],
    ['dc.language.iso', 'de_CH', '041 $a ger'],
    ['dc.relation.ispartofseries', 'Reports;12', '4900_ $a Reports $v 12'],
    ['dc.relation.isversionof', 'A draft', '78708 $i isVersionOf $n A draft'],
    ['dc.relation.doi', '10.1234/b', '78708 $i doi $n 10.1234/b'],
    ['dc.rights.uri', 'https://example.org/licence', '540 $u https://example.org/licence'],
    ['dc.rights.metadata', 'CC0', '500 $a dc.rights.metadata: CC0'],
    ['dc.subject.ddc', '550', '08204 $a 550'],
    ['dc.subject.lcsh', 'Dunes', '65017 $a Dunes $2 lcsh'],
    ['dc.subject.other', 'dunes', '6531_ $a dunes'],
    ['dcterms.rightsHolder', 'A press', '542 $d A press'],
    ['local.title', 'Shelf 3', '500 $a local.title: Shelf 3'],
  ] as const) {
    it(`maps ${name} to ${expected}`, async () => {
      const { lines, files } = await convert('dim', dim(TITLE, [name, value]));
      expect(lines).to.have.members(['245 $a Sand', expected]);
      expect(files).to.deep.equal([]);
    });
  }

  it('joins the fields that share a MARC field', async () => {
    const { only } = await convert(
      'dim',
      dim(
        ['dc.description.statementofresponsibility', 'by J. Doe'],
        ['dc.title.subtitle', 'a study'],
        TITLE,
        ['dc.date.issued', '2019-05'],
        ['dc.description', 'With maps'],
        ['dc.description.abstract', 'On sand'],
        ['thesis.degree.grantor', 'A university'],
        ['thesis.degree.name', 'PhD'],
        ['oaire.citation.title', 'Dunes'],
        ['oaire.citation.volume', '3'],
        ['oaire.citation.startPage', '5'],
        ['oaire.citation.endPage', '9'],
      ),
    );
    expect(only('245', '500', '502', '520', '773')).to.deep.equal(
      listed(`245 $a Sand $b a study $c by J. Doe
        500 $a With maps
        502 $b PhD $c A university
        520 $a On sand
        773 $p Dunes $v 3 $y 2019 $c 5-9`),
    );
  });

  it('keeps the order of authors, with the identifiers that mean something elsewhere', async () => {
    const { only } = await convert(
      'dim',
      dim(
        ['dc.contributor.advisor', 'Adams'],
        ['dc.contributor.author', 'Zed', `authority="will be generated::orcid::${ORCID}"`],
        ['dc.contributor.author', 'Young', 'authority="rp00017" confidence="600"'],
        ['dc.contributor.author', 'Young', `authority="${ORCID}" confidence="100"`],
        ['dc.contributor.author', `Xu|||${ORCID}`],
        ['dc.creator', 'Zed'],
        ...['Oslo', '#PLACEHOLDER_PARENT_METADATA_VALUE#', 'Bern', 'Graz'].map((place): Field => [
          'oairecerif.author.affiliation',
          place,
        ]),
      ),
    );
    expect(only('100', '500', '700')).to.deep.equal(
      listed(`100 $a Zed $j ORCID:${ORCID} $v Oslo
        700 $a Young
        700 $a Young $v Bern
        700 $a Xu $j ORCID:${ORCID} $v Graz
        700 $a Adams $e advisor`),
    );
  });

  const hidden = dim(
    TITLE,
    ['dc.description.provenance', LOG],
    ['dcterms.provenance', LOG],
    ['local.contact', 'ida@example.org'],
    ['local.submitter.name', 'Ida Marlow'],
    ['dspace.entity.type', 'Publication'],
    ['dc.language.iso', 'other'],
  );
  const inMets = (type: string, xml: string) =>
    `<mets><dmdSec ID="d"><mdWrap MDTYPE="${type}"><xmlData>${xml}</xmlData></mdWrap></dmdSec></mets>`;
  const mods = `<mods><titleInfo><title>Sand</title></titleInfo><note type="provenance">${LOG}</note></mods>`;

  for (const [where, prefix, xml] of [
    ['dim', 'dim', hidden],
    ['xoai', 'xoai', xoai(nest('dc.description.provenance.en', fields({ value: LOG })))],
    ['DIM in METS', 'mets', inMets('OTHER', hidden)],
    ['MODS in METS', 'mets', inMets('MODS', mods)],
  ] as const) {
    it(`keeps the deposit log and other private fields out of ${where}`, async () => {
      expect((await convert(prefix, xml)).lines).to.deep.equal(['245 $a Sand']);
    });
  }

  it('takes a linked full text, which is restricted if the item is closed', async () => {
    const link: Field = ['dc.identifier.uri', 'https://example.org/a.pdf'];
    expect((await convert('dim', dim(link))).files).to.have.length(1);
    const level = 'info:eu-repo/semantics/closedAccess';
    const { files, only } = await convert('dim', dim(link, ['dc.rights', level]));
    expect([files![0].restriction, only('506')]).to.deep.equal(['source', [`506 $a ${level}`]]);
  });
});

describe("DSpace's xoai", () => {
  it('tells languages from qualifiers, and gives each value its own authority', async () => {
    const author = (value: string, more = {}) => fields({ value, ...more });
    const link = { authority: 'virtual::7', confidence: '-1' };
    const { lines } = await convert(
      'xoai',
      xoai(
        nest('dc.contributor.author.none', author('Zed'), author('Young', link), author('Xu')),
        nest(
          'dc.subject',
          nest('deu', fields({ value: 'Dünen' })),
          nest('ddc.de', fields({ value: '550' })),
        ),
        nest('person.identifier.orcid.none', fields({ value: ORCID, ...link })),
        nest('others.access-status', fields({ value: 'open.access' })),
        nest('repository', fields({ mail: 'help@example.org' })),
      ),
    );
    expect(lines).to.deep.equal(
      listed(`08204 $a 550
        100 $a Zed
        245 $a Sand
        6531_ $a Dünen
        700 $a Young $j ORCID:${ORCID}
        700 $a Xu`),
    );
  });

  it('takes only the ORIGINAL bundle for files, and names one that has no URL', async () => {
    const { files, warnings } = await convert(
      'xoai',
      xoai(
        ...['LICENSE', 'TEXT', 'THUMBNAIL'].map((name) => bundle(name, bitstream(`${name}.txt`))),
        bundle(
          'ORIGINAL',
          bitstream('a.pdf', fields({ description: 'Thesis' })),
          bitstream('data', fields({ format: 'text/csv' })),
          nest('bitstream', fields({ name: 'b.pdf', url: 'b.pdf' })),
        ),
      ),
    );
    expect(files!.map((file) => Object.values(file).join(' '))).to.deep.equal([
      'https://example.org/a.pdf/download a .pdf Main Thesis',
      'https://example.org/data/download data .csv Main',
    ]);
    expect(warnings).to.deep.equal(['b.pdf was left out: it has no http(s) URL']);
  });

  const says = (name: string, value: string) => nest(`${name}.none`, fields({ value }));
  const status = (values: Record<string, string>) => nest('others.access-status', fields(values));
  const EMBARGOED = says('dc.rights', 'info:eu-repo/semantics/embargoedAccess');
  const OPEN = says('dc.rights', 'info:eu-repo/semantics/openAccess');

  for (const [what, ofFile, ofItem, level] of [
    [
      'a later start',
      policy({ 'start-date': '2030-01-01' }),
      OPEN,
      'embargoedAccess $g 2030-01-01',
    ],
    ['an end', policy({ 'end-date': '2030-01-01' }), '', 'restrictedAccess'],
    ['a policy for staff', policy({ group: 'Staff' }), '', 'restrictedAccess'],
    ['no policy', nest('resourcePolicies'), '', 'restrictedAccess'],
    ['a restriction in drm', fields({ drm: 'restricted access' }), '', 'restrictedAccess'],
    [
      'an embargo in drm',
      fields({ drm: 'embargoed access|||2030-01-01' }),
      '',
      'embargoedAccess $g 2030-01-01',
    ],
    ['a restricted status', '', status({ value: 'restricted' }), 'restrictedAccess'],
    [
      'an embargo status',
      '',
      status({ value: 'embargo', embargo: '2030-01-01' }),
      'embargoedAccess $g 2030-01-01',
    ],
    ['an embargo without a date', '', EMBARGOED, 'embargoedAccess'],
    ['an embargo in words', '', says('local.embargo.terms', 'Two years'), 'embargoedAccess'],
    [
      'an embargo to this month',
      '',
      says('dc.description.embargo', '2024-01'),
      'embargoedAccess $g 2024-01',
    ],
    ['an embargo for ever', '', says('dc.embargo.lift', '10000-01-01'), 'restrictedAccess'],
    [
      'a later availability',
      '',
      says('dc.date.available', '2030-01-01T00:00:00Z'),
      'embargoedAccess $g 2030-01-01',
    ],
  ] as const) {
    it(`restricts a file with ${what}`, async () => {
      const { files, only } = await convert(
        'xoai',
        xoai(ofItem, bundle('ORIGINAL', bitstream('a.pdf', ofFile))),
      );
      // The day in `drm` may be that on which only a group gets access.
      const end = ofFile.includes('drm') ? undefined : level.split(' $g ')[1];
      const day = end === '2024-01' ? '2024-02-01' : end;
      expect(files!.map((file) => file.restriction)).to.deep.equal([
        day ? `embargo:${day}` : 'source',
      ]);
      expect(only('506', '856')).to.deep.equal([`506 $a info:eu-repo/semantics/${level}`]);
    });
  }

  for (const [what, ofFile, ofItem] of [
    ['a public policy', policy({}), EMBARGOED],
    ['a start that has passed', policy({ 'start-date': '2024-01-01' }), ''],
    ['open access in drm', fields({ drm: 'open access' }), ''],
    ['an embargo that has ended', '', EMBARGOED + says('dc.date.embargoEnd', '2023-12')],
    ['no embargo', '', says('local.embargo', 'No embargo')],
  ] as const) {
    it(`takes a file with ${what}`, async () => {
      const { files } = await convert(
        'xoai',
        xoai(ofItem, bundle('ORIGINAL', bitstream('a.pdf', ofFile))),
      );
      expect(files!.map((file) => file.restriction)).to.deep.equal([undefined]);
    });
  }

  it('names the restricted file of an item that has an open one', async () => {
    const closed = bitstream('b.pdf', policy({ 'start-date': '2030-01-01' }));
    const { files, only } = await convert(
      'xoai',
      xoai(bundle('ORIGINAL', bitstream('a.pdf', policy({})), closed)),
    );
    expect(files!.map((file) => file.restriction)).to.deep.equal([undefined, 'embargo:2030-01-01']);
    expect(only('506')).to.deep.equal(['506 $3 b.pdf $f Embargoed $g 2030-01-01']);
  });

  it("reads DSpace's own example", async function () {
    needShared(this, 'samples');
    const path = sharedPath('samples', 'oai', 'fragments', 'dspace-xoai-payload.xml');
    const { only, lines, files } = await convert('xoai', readFileSync(path, 'utf8'));
    expect(only('100', '245', '260')).to.have.length(3);
    expect(lines.join()).not.to.match(/Submitted|@/);
    expect(files!.map(({ format }) => format)).to.deep.equal(['.pdf']);
  });
});
