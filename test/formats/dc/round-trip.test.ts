import { expect } from 'chai';
import { harvest } from '../../../harvesters/run/foreground.js';
import { counts, errors, harvesting, scratchFile } from '../../harvesters/harvesting.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { needSchemas, schemaErrors } from '../../support/schemas.js';
import { HASTY, openSource } from '../../support/source.js';
import { dcValues } from './values.js';

// Every record here is invented.

const OAI_DC = 'http://www.openarchives.org/OAI/2.0/oai_dc/';

const dc = (content: string, attributes = '') =>
  `<oai_dc:dc xmlns:oai_dc="${OAI_DC}" xmlns="http://purl.org/dc/elements/1.1/" ${attributes}>${content}</oai_dc:dc>`;

/** A record from values such as `title@en=A title`. */
function payload(values: string[]) {
  const elements = values.map((value) => {
    const [, name, language, text] = /^(\w+)(?:@([\w-]+))?=(.*)$/s.exec(value)!;
    return `<${name}${language ? ` xml:lang="${language}"` : ''}><![CDATA[${text}]]></${name}>`;
  });
  return dc(elements.join('\n'));
}

const VALUES = [
  'title@en=A title',
  'title@de=Ein Titel',
  'creator=Marlow, Ida',
  'creator=for the ZORB Collaboration',
  'creator=Li, Wei',
  'creator=Li, Wei',
  'creator=Tal, Noa,',
  'date=2020-05-06T07:08:09Z',
  'date=2020-05-06T07:08:09Z',
  'date=[1999]',
  'description@en=  The abstract,\n\ton  two lines.\n',
  'description=<p>Sand &amp; <b>gravel</b></p>',
  'subject@en=sand',
  'subject@de=Sand',
  'publisher@en=North :',
  'format=application/pdf',
  'identifier=https://repo.example.org/1/',
  'identifier=Journal of Examples 102 (2009) 055501',
  'identifier=doi:10.1234/A',
  'identifier=http://hdl.handle.net/1/2',
  'identifier=1234-567X',
  'relation=https://repo.example.org/14873/',
  'relation=https://repo.example.org/get?id=YWI=',
  'relation=info:eu-repo/semantics/altIdentifier/arxiv/2401.00001',
  'coverage@en=Arizona',
  'language=en_US',
  'contributor=Roe, Ann',
  'source=A journal;',
  'rights@en=Some rights',
  'type=text',
];

/** `VALUES`, with each of these replaced by none, one or several. */
const changed = (changes: Record<string, string | string[]>) =>
  VALUES.flatMap((value) => changes[value] ?? value);

async function sourceOf(content: string) {
  const source = await openSource(0, { formats: { oai_dc: OAI_DC } });
  const put = (next: string) => source.put(1, [], { content: next });
  put(content);
  return { source, put };
}

/** The values of record 1, without its own URL. */
async function served(library: Library) {
  const [values] = dcValues(await library.getRecord(1, 'oai_dc'));
  return values.filter((value) => value !== `identifier=${library.origin}/record/1`);
}

async function harvested(content = payload(VALUES), settings = {}) {
  const { source, put } = await sourceOf(content);
  const library = await harvesting(source, { prefix: 'oai_dc', ...settings });
  expect(errors(await library.run())).to.equal('');
  const again = async (values: string[]) => {
    put(payload(values));
    return counts(await library.run({ full: true }));
  };
  return { ...library, again };
}

/** Exports record 1, changes its text, and uploads it again. */
async function edit(library: Library, mode: 'replace' | 'correct', change: (x: string) => string) {
  const [, xml] = /<metadata>(.*)<\/metadata>/s.exec(await library.getRecord(1))!;
  expect(counts(await library.upload(change(xml), { mode }))).to.eql({ updated: 1 });
}

async function correct(library: Library, ...fields: string[]) {
  const report = await library.upload([['001 1', ...fields]], { mode: 'correct' });
  expect(counts(report)).to.eql({ updated: 1 });
}

describe('a record that was harvested as oai_dc', () => {
  it('comes back with every value as written, in order, and none twice', async () => {
    expect(await served(await harvested())).to.eql(VALUES);
  });

  it("gets Sheaf's own values after the source's", async () => {
    const values = ['type=Thesis', 'identifier=x-1', 'title=Sand'];
    const library = await harvested(payload(values));
    expect(dcValues(await library.getRecord(1, 'oai_dc'))).to.eql([
      [...values, 'type=Text', `identifier=${library.origin}/record/1`],
    ]);
  });

  it('is unchanged when it comes again, and updated by a language or a spelling', async () => {
    const library = await harvested();
    expect(await library.again(VALUES)).to.eql({ unchanged: 1 });
    const fields = await library.fields(1);
    for (const values of [
      changed({ 'title@de=Ein Titel': 'title@de-CH=Ein Titel' }),
      changed({ 'identifier=doi:10.1234/A': 'identifier=https://doi.org/10.1234/A' }),
    ]) {
      expect(await library.again(values)).to.eql({ updated: 1 });
      expect(await served(library)).to.eql(values);
      expect(await library.fields(1)).to.eql(fields);
    }
  });

  it('stores no text a second time that its MARC holds', async () => {
    const { repository } = await harvested();
    const [{ origins }] = await repository.database.sql('records').select('origins');
    expect(origins)
      .to.contain('doi:10.1234/A')
      .and.not.match(/Ein Titel|abstract|Arizona|Marlow/);
  });

  describe('and is not valid', () => {
    const INVALID = `<dc xmlns="" xmlns:t="http://purl.org/dc/terms/" xmlns:x="urn:x" xml:lang="de_CH.UTF-8">
      <title x:kind="main">Der <i>Sand</i><br/>am Meer</title>
      <t:alternative xml:lang="en_US">Sand</t:alternative>
      <creator xml:lang=""><name>Marlow, Ida</name><affiliation>North</affiliation></creator>
      <Subject xml:lang="not a language!">dunes</Subject>
      <description lang="en"><p>One.</p><p>Two.</p></description>
      <date.created xml:lang="">1999</date.created>
      <t:isPartOf xml:lang="" x:resource="https://repo.example.org/series/"/>
      <x:resourceType>Text</x:resourceType>
      <x:degree>Diplom</x:degree>
      <rights> </rights></dc>`;

    it('gives each value in the nearest valid form', async () => {
      expect(await served(await harvested(INVALID))).to.eql([
        'title@de-CH=Der Sand am Meer',
        'title@en-US=Sand',
        'creator=Marlow, Ida',
        'subject=dunes',
        'description@en=One. Two.',
        'date=1999',
        'relation=https://repo.example.org/series/',
        'type@de-CH=Text',
        'description@de-CH=degree: Diplom',
      ]);
    });

    it('is served valid', async function () {
      needSchemas(this);
      expect(schemaErrors(await (await harvested(INVALID)).getRecord(1, 'oai_dc'))).to.eql([]);
    });

    it('keeps a corrected value in its element, without the label that MARC gave it', async () => {
      const library = await harvested(INVALID);
      await edit(library, 'replace', (xml) => xml.replace('Created: 1999', 'Created: 1998'));
      expect((await served(library)).filter((one) => /199/.test(one))).to.eql(['date=1998']);
    });
  });

  describe('and is edited by a cataloguer', () => {
    for (const mode of ['replace', 'correct'] as const) {
      for (const [from, to, old, now] of [
        ['A title', 'The title', 'title@en=A title', 'title=The title'],
        ['Marlow, Ida', 'Marlowe, Ida', 'creator=Marlow, Ida', 'creator=Marlowe, Ida'],
        ['[1999]', '1998', 'date=[1999]', 'date=1998'],
        ['Arizona', 'Nevada', 'coverage@en=Arizona', 'coverage=Nevada'],
        ['application/pdf', 'text/html', 'format=application/pdf', 'format=text/html'],
        ['>eng<', '>ger<', 'language=en_US', 'language=ger'],
        ['1234/A', '1234/B', 'identifier=doi:10.1234/A', 'identifier=https://doi.org/10.1234/B'],
      ]) {
        it(`changes only ${old} when its export comes back in mode ${mode}`, async () => {
          const library = await harvested();
          await edit(library, mode, (xml) => xml.replace(from, to));
          expect(await served(library)).to.eql(changed({ [old]: now }));
        });
      }
    }

    it('gives the correction of a repeated value once', async () => {
      const library = await harvested(payload(['language=en', 'type=Text', 'language=eng']));
      await correct(library, '041__ $a ger');
      expect(await served(library)).to.eql(['language=ger', 'type=Text']);
    });

    it('loses what is removed, and gets what is added after the rest', async () => {
      const library = await harvested();
      await correct(library, '6531_ $a Sand', '6531_ $a dunes', '500__ $0 __DELETE_FIELDS__');
      expect(await served(library)).to.eql([
        ...changed({ 'subject@en=sand': [], 'coverage@en=Arizona': [] }),
        'subject=dunes',
      ]);
    });

    it('keeps a value whose field only gains subfields', async () => {
      const library = await harvested();
      await correct(
        library,
        '540__ $a Some rights $u https://example.org/l',
        '245__ $a A title $9 x',
      );
      const rights = ['rights@en=Some rights', 'rights=https://example.org/l'];
      expect(await served(library)).to.eql(changed({ [rights[0]]: rights }));
    });

    it('follows a subtitle, a role, a new order of authors and the loss of a namesake', async () => {
      const library = await harvested();
      await correct(library, '245__ $a A title $b and more', '720__ $a Roe, Ann $e author');
      await correct(library, '100__ $a Li, Wei', '700__ $a New, Ben', '700__ $a Marlow, Ida');
      expect((await served(library)).filter((one) => /^(title|creator|contr)/.test(one))).to.eql([
        'title=A title: and more',
        'title@de=Ein Titel',
        'creator=Li, Wei',
        'creator=for the ZORB Collaboration',
        'creator=New, Ben',
        'creator=Marlow, Ida',
        'creator=Roe, Ann',
      ]);
    });

    it('keeps the correction when the source changes another value', async () => {
      const library = await harvested();
      await correct(library, '245__ $a The title');
      const update = { 'subject@de=Sand': 'subject@fr=sable' };
      expect(await library.again(changed(update))).to.eql({ updated: 1 });
      expect(await served(library)).to.eql(
        changed({ ...update, 'title@en=A title': 'title=The title' }),
      );
    });
  });

  it('serves and stores nothing that a filter removed, or changed in place', async () => {
    const filter = `export default (record) => {
      record.fields.find(({ tag }) => tag === '500').subfields[0][1] = 'Nevada';
      const fields = record.fields.filter(({ tag }) => tag !== '720' && tag !== '524');
      return { ...record, fields };
    }`;
    const library = await harvested(undefined, { filter: scratchFile('f.mjs', filter) });
    expect(await served(library)).to.eql(
      changed({
        'coverage@en=Arizona': 'coverage=Nevada',
        'contributor=Roe, Ann': [],
        'identifier=Journal of Examples 102 (2009) 055501': [],
      }),
    );
    expect(JSON.stringify(await library.record(1))).to.not.match(/Arizona|Roe|055501/);
    const values = changed({ 'contributor=Roe, Ann': 'contributor=Roe, A.' });
    expect(await library.again(values)).to.eql({ unchanged: 1 });
  });

  describe('and is joined with a second source', () => {
    const ALIKE = ['title@en=A title', 'creator=Li, Wei', 'coverage@en=Arizona'];
    const OTHER = ['creator=I. Marlow', 'identifier=https://doi.org/10.1234/a', 'language=eng'];

    async function joined() {
      const [first, second] = await Promise.all(
        [VALUES, [...ALIKE, ...OTHER]].map(async (one) => (await sourceOf(payload(one))).source),
      );
      const common = { prefix: 'oai_dc', match: ['doi'], ...HASTY };
      const sources = { a: { url: first.url, ...common }, b: { url: second.url, ...common } };
      const library = await openLibrary('SQLite', { sources });
      await harvest(library.repository, 'a');
      expect(counts(await harvest(library.repository, 'b'))).to.eql({ updated: 1 });
      return { library, first };
    }

    it('gives the values of both, and once what they say alike', async () => {
      expect(await served((await joined()).library)).to.eql([...VALUES, ...OTHER]);
    });

    it('lets a correction reach what both said', async () => {
      const { library } = await joined();
      await correct(library, '245__ $a The title', '0247_ $a 1/2 $2 HDL');
      const left = changed({ 'title@en=A title': 'title=The title' });
      expect(await served(library)).to.eql([...left, ...OTHER].filter((one) => !/doi/.test(one)));
    });

    it("loses the second source's authors when a cataloguer removes all", async () => {
      const { library } = await joined();
      await correct(library, '100__ $0 __DELETE_FIELDS__', '700__ $0 __DELETE_FIELDS__');
      expect((await served(library)).filter((one) => one.startsWith('creator'))).to.eql([
        'creator=for the ZORB Collaboration',
      ]);
    });

    it('loses the values of a source that deletes it', async () => {
      const { library, first } = await joined();
      first.remove(1);
      await harvest(library.repository, 'a');
      expect(await served(library)).to.eql([...ALIKE, ...OTHER, 'type=Text']);
    });
  });
});
