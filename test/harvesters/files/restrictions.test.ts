import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { reconvert } from '../../../harvesters/originals/foreground.js';
import { attachFigures } from '../../../src/figures/extraction.js';
import { liftEndedEmbargoes } from '../../../src/upload/embargoes.js';
import { submitOrThrow } from '../../../src/upload/pipeline.js';
import { figure, paper, svg, tarOf } from '../../figures/sources.js';
import { DAY } from '../../support/source.js';
import { scratchFolder } from '../../support/scratch.js';
import { errors, warnings } from '../harvesting.js';
import {
  BY,
  coar,
  dimField,
  END,
  level,
  restrictedSource,
  xoai,
  type Prefix,
} from './restricted-source.js';

const UNTIL = 'embargo:2099-06-15';
const rights = (value: string) => `<dc:rights>${value}</dc:rights>`;
const embargoed = (end: string) => `${rights(level('embargoed'))}<dc:date>${END}${end}</dc:date>`;
const condition = (type: string, text: string, more = '') =>
  `<accessCondition type="${type}" ${more}>${text}</accessCondition>`;
const available = (date: string) => `<dates><date dateType="Available">${date}</date></dates>`;
const rightsMd = (id: string, xml: string) =>
  `<rightsMD ID="${id}"><mdWrap MDTYPE="OTHER"><xmlData>${xml}</xmlData></mdWrap></rightsMD>`;
const context = (group: string, more = '') =>
  `<RightsDeclarationMD><Context CONTEXTCLASS="${group}" ${more}><Permissions DISPLAY="true"/></Context></RightsDeclarationMD>`;
const policy = (values: Record<string, string>) =>
  xoai('resourcePolicies.resourcePolicy', { group: 'Anonymous', action: 'READ', ...values });

const STATEMENTS: Record<Prefix, [said: string, access: string][]> = {
  oai_dc: [
    [rights(level('open')), 'open'],
    [rights('info:eu-repo/semantics/publishedVersion'), 'open'],
    [rights('Permits unrestricted use, with no embargo.'), 'open'],
    [embargoed('2099-06-15'), UNTIL],
    [embargoed('2099-06'), 'embargo:2099-07-01'],
    [embargoed('2099'), 'embargo:2100-01-01'],
    [embargoed('2001-01-01'), 'open'],
    [embargoed('2099-02-30'), 'source'],
    [embargoed('9999-12-31'), 'source'],
    [embargoed('soon'), 'source'],
    [rights(level('embargoed')), 'source'],
    [rights(level('restricted')), 'source'],
    [`${rights(level('closed'))}<dc:date>${END}2001-01-01</dc:date>`, 'source'],
    [rights(level('open')) + rights(level('closed')), 'source'],
    [rights(coar('c_16ec')), 'source'],
    [rights(coar('c_14cb')), 'source'],
    [rights(coar('c_f1cf')) + rights(`${END}2099-06-15`), UNTIL],
    [rights('Embargoed until 15 June 2099'), UNTIL],
    [rights('Embargoed for two years from 2001-01-01'), 'source'],
    [rights('Access is restricted to the campus.'), 'source'],
    ['<dc:date.embargoEnd>2099-06-15</dc:date.embargoEnd>', UNTIL],
  ],
  qdc: [
    ['<dcterms:accessRights>Acceso abierto</dcterms:accessRights>', 'open'],
    ['<dcterms:accessRights>Staff and students</dcterms:accessRights>', 'source'],
    [
      `<dcterms:accessRights>${level('embargoed')}</dcterms:accessRights><dcterms:available>2099-06-15</dcterms:available>`,
      UNTIL,
    ],
    [
      `${rights(level('embargoed'))}<dcterms:available>2001-01-01T10:20:30Z</dcterms:available>`,
      'source',
    ],
    ['<dcterms:available>2001-01-01T10:20:30Z</dcterms:available>', 'open'],
  ],
  datacite: [
    [`<rights rightsURI="${level('open')}"/>${available('2001-01-01')}`, 'open'],
    [`<rights rightsURI="${level('embargoed')}"/>${available('2099-06-15')}`, UNTIL],
    [
      `<rights rightsURI="${coar('c_f1cf')}">embargoed access</rights>${available('2001-01-01')}`,
      'open',
    ],
    [`<rights uri="${coar('c_16ec')}"/>`, 'source'],
    [`<rights rightsURI="${level('closed')}"/>${available('2001-01-01')}`, 'source'],
    [available('2099-06-15'), UNTIL],
  ],
  mods: [
    [condition('restriction on access', 'Frei', `xlink:href="${coar('c_abf2')}"`), 'open'],
    [condition('restriction on access', '', `xlink:href="${coar('c_16ec')}"`), 'source'],
    [condition('restrictionOnAccess', 'Embargoed until June 15, 2099'), UNTIL],
    [condition('useAndReproduction', level('closed')), 'source'],
    [condition('accessRights', level('embargoed')) + condition('embargoEnd', '2099-06-15'), UNTIL],
    ['<originInfo><dateOther type="embargo">2099-06-15</dateOther></originInfo>', UNTIL],
    ['<extension><dateAvailable>2099-06-15T00:00:00Z</dateAvailable></extension>', UNTIL],
  ],
  mets: [
    [rightsMd('file', context('GENERAL PUBLIC')), 'open'],
    [rightsMd('file', context('GENERAL PUBLIC', 'start-date="2099-06-15"')), UNTIL],
    [rightsMd('work', context('GENERAL PUBLIC', 'start-date="2099-06-15"')), UNTIL],
    [rightsMd('file', context('MANAGED_GRP')), 'source'],
    [rightsMd('work', condition('restriction on access', 'Reading room')), 'source'],
    [
      rightsMd(
        'file',
        '<rightsGranted><act>Disseminate</act><restriction>Disallow</restriction><termOfRestriction><endDate>2099-06-15</endDate></termOfRestriction></rightsGranted>',
      ),
      UNTIL,
    ],
    [condition('restriction on access', level('restricted')), 'source'],
  ],
  marcxml: [
    ['5060_ $a Anyone may read it', 'open'],
    ['506__ $f Unrestricted online access $2 star', 'open'],
    ['506__ $a No restrictions on access.', 'open'],
    ['500__ $a Embargo politics are the subject of chapter 2.', 'open'],
    ['5061_ $a Ask the archivist', 'source'],
    ['506__ $a Classified.', 'source'],
    ['506__ $a Not publicly available.', 'source'],
    ['506__ $a No access during embargo', 'source'],
    ['5061_ $a Restricted $g 20990615', UNTIL],
    ['5060_ $a Open access $g 20990615', UNTIL],
    ['5061_ $g 20010101', 'open'],
    ['5061_ $g later', 'source'],
    ['5061_ $3 Use copy $a Staff', 'source'],
    ['542__ $l restricted', 'source'],
    ['542__ $l embargoed\n942__ $a 2099-06-15', UNTIL],
    ['8564_ $u PDF_URL $7 1', 'source'],
    ['8564_ $u PDF_URL $7 0 $z Full text', 'open'],
    ['FFT__ $a PDF_URL $r staff', 'source'],
    [`8564_ $u PDF_URL\nFFT__ $a PDF_URL $r ${UNTIL}`, UNTIL],
  ],
  jats: [
    ['<ali:free_to_read/>', 'open'],
    ['<ali:free_to_read start_date="2099-06-15"/>', UNTIL],
    ['<ali:free_to_read start_date="2001-01-01" end_date="2099-06-15"/>', 'source'],
    [`<license><ali:license_ref start_date="2099-06-15">${BY}</ali:license_ref></license>`, UNTIL],
  ],
  dim: [
    [dimField('dc.rights', level('open')), 'open'],
    [
      dimField('dc.rights', level('embargoed')) + dimField('dc.date.embargoEnd', '2099-06-15'),
      UNTIL,
    ],
    [
      dimField('dc.rights', level('embargoed')) + dimField('dc.date.available', '2001-01-01'),
      'source',
    ],
    [dimField('dc.rights.accessRights', coar('c_16ec')), 'source'],
  ],
  xoai: [
    [policy({}), 'open'],
    [policy({ 'start-date': '2099-06-15' }), UNTIL],
    [policy({ group: 'Staff' }), 'source'],
    ['<field name="drm">embargoed access|||2001-01-01</field>', 'source'],
  ],
  oai_doaj: [['', 'licence']],
};

describe('what a source says about access outranks an open licence', () => {
  for (const [prefix, rows] of Object.entries(STATEMENTS)) {
    it(`in ${prefix}, and one access level is served`, async () => {
      const remote = await restrictedSource(prefix as Prefix);
      rows.forEach(([said], at) => remote.say(said, { id: at + 1 }));
      expect((await remote.run()).problems).to.deep.equal([]);
      for (const [at, [said, access]] of rows.entries()) {
        const found = [await remote.access(at + 1), await remote.status(at + 1)];
        expect(found, said).to.deep.equal([[access], access === 'open' ? 200 : 401]);
        const levels = (xml: string) => new Set(xml.match(/(?<=semantics\/)\w+Access/g)).size;
        const most = prefix === 'oai_dc' ? Math.max(1, levels(said)) : 1;
        expect(levels(await remote.getRecord(at + 1, 'oai_dc')), said).to.be.at.most(most);
      }
    });
  }
});

describe('a file that its source restricts', () => {
  const CLOSED = rights(level('closed'));
  const unlicensed = { edit: (xml: string) => xml.replace(BY, 'Ours') };

  async function stored(said: string, settings?: object) {
    const remote = await restrictedSource('oai_dc', settings);
    const harvest = async (next: string, options?: Parameters<typeof remote.say>[1]) => {
      remote.say(next, options);
      await remote.run();
      return remote.access();
    };
    await harvest(said);
    const catalogue = (restriction: string) =>
      submitOrThrow(remote.repository, [
        { record: { id: 1 }, operations: [{ op: 'document', name: 'a', files: [], restriction }] },
      ]);
    return { ...remote, harvest, catalogue };
  }

  it('opens when the embargo ends, but only under an open licence', async () => {
    const remote = await stored(embargoed('2099-06-15'));
    await remote.harvest(embargoed('2099-06-15'), { id: 2, ...unlicensed });
    remote.skip(100 * 365 * DAY);
    await liftEndedEmbargoes(remote.repository);
    expect([await remote.status(1), await remote.status(2)]).to.deep.equal([200, 401]);
  });

  it('follows each change of mind', async () => {
    const { harvest } = await stored('');
    expect(await harvest(embargoed('2099-06-15'))).to.deep.equal([UNTIL]);
    expect(await harvest(embargoed('2098-01-01'))).to.deep.equal(['embargo:2098-01-01']);
    expect(await harvest(CLOSED)).to.deep.equal(['source']);
    expect(await harvest(embargoed('2099-06-15'))).to.deep.equal([UNTIL]);
    expect(await harvest('')).to.deep.equal(['open']);
    expect(await harvest(CLOSED)).to.deep.equal(['source']);
    expect(await harvest('', unlicensed)).to.deep.equal(['licence']);
    expect(await harvest('')).to.deep.equal(['open']);
  });

  it('closes in every version though the download fails, and only the latest opens again', async () => {
    const { harvest, file } = await stored('');
    file.bytes = '%PDF-1.4 second';
    await harvest('');
    file.status = 500;
    expect(await harvest(embargoed('2099-06-15'))).to.deep.equal([UNTIL, UNTIL]);
    file.status = 200;
    expect(await harvest('')).to.deep.equal([UNTIL, 'open']);
    expect(await harvest(CLOSED)).to.deep.equal(['source', 'source']);
  });

  it('closes though the record no longer names it', async () => {
    const { harvest } = await stored('');
    const edit = (xml: string) => xml.replace('PDF_URL', 'urn:invented:1');
    expect(await harvest(CLOSED, { edit })).to.deep.equal(['source']);
  });

  it('is not stored open by a download that was queued before the restriction', async () => {
    const remote = await restrictedSource('oai_dc');
    remote.file.status = 500;
    remote.say('');
    await remote.run();
    remote.file.status = 200;
    remote.say(CLOSED, { edit: (xml) => xml.replace('PDF_URL', 'urn:invented:1') });
    await remote.run();
    expect(await remote.access()).to.deep.equal(['source']);
  });

  it('closes in a run that downloads no files', async () => {
    const remote = await restrictedSource('oai_dc', { files: false });
    remote.say('');
    await remote.run({ files: true });
    remote.say(CLOSED);
    await remote.run();
    expect(await remote.access()).to.deep.equal(['source']);
  });

  it('takes its figures with it', async () => {
    const { harvest, repository } = await stored('');
    const archive = join(scratchFolder(), 'source');
    const tex = { 'main.tex': paper(figure('plot', 'An invented plot')), 'plot.svg': svg('red') };
    writeFileSync(archive, gzipSync(await tarOf(tex)));
    await attachFigures(repository, { recordId: 1, archive, source: 'remote', warn() {} });
    expect(await harvest(embargoed('2099-06-15'))).to.deep.equal([UNTIL, UNTIL]);
    expect(await harvest('')).to.deep.equal(['open', 'open']);
  });

  for (const own of ['staff', 'embargo:2080-01-01', UNTIL]) {
    it(`keeps a cataloguer's restriction ${own}`, async () => {
      const { harvest, catalogue } = await stored('');
      await catalogue(own);
      for (const said of [embargoed('2099-06-15'), CLOSED, ''])
        expect(await harvest(said), said).to.deep.equal([own]);
    });
  }

  it('stays as a cataloguer opened it, until the source says something else', async () => {
    const { harvest, catalogue } = await stored(embargoed('2099-06-15'));
    await catalogue('');
    expect(await harvest(embargoed('2099-06-15'))).to.deep.equal(['open']);
    expect(await harvest(CLOSED)).to.deep.equal(['source']);
  });

  it('leaves open another file of its record', async () => {
    const remote = await restrictedSource('marcxml');
    remote.say('8564_ $u PDF_URL\n8564_ $u OTHER_URL\n5061_ $3 b.pdf $a Staff');
    await remote.run();
    const other = await remote.get('/record/1/files/b.pdf');
    expect([await remote.status(), other.status]).to.deep.equal([200, 401]);
  });

  it('is only a warning when it is refused to a harvester without a password', async () => {
    const remote = await restrictedSource('xoai', { username: undefined, passwordEnv: undefined });
    remote.say(policy({ group: 'Staff' }));
    const report = await remote.run();
    expect([errors(report), await remote.access()]).to.deep.equal(['', []]);
    expect(warnings(report)).to.match(/401; the source restricts this file/);
    expect((await remote.run()).problems).to.deep.equal([]);
  });

  for (const command of ['harvest --full', 'reconvert']) {
    it(`and that the first release stored open is closed by ${command}`, async () => {
      const remote = await stored(embargoed('2099-06-15'));
      const { repository } = remote;
      // That release kept no originals, and noted no restriction.
      const info = { harvest: { stated: null, embargoes: null } };
      const open = { op: 'document', name: 'a', files: [], restriction: '', info } as const;
      await submitOrThrow(repository, [{ record: { id: 1 }, operations: [open] }]);
      await repository.database.write(({ sql }) => sql('originals').delete());
      expect(await remote.status()).to.equal(200);
      remote.file.status = 500;
      await (command === 'reconvert'
        ? reconvert(repository, 'remote')
        : remote.run({ full: true }));
      expect(await remote.access()).to.deep.equal([UNTIL]);
    });
  }
});
