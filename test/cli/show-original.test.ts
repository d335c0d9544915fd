import { expect } from 'chai';
import { harvest } from '../../harvesters/run/foreground.js';
import { EAD, findingAid, openArchive, UNREADABLE } from '../harvesters/finding-aids.js';
import { harvesting, scratchFile } from '../harvesters/harvesting.js';
import { sheaf } from '../support/cli.js';
import { marcxml } from '../support/marcxml.js';
import { openLibrary } from '../support/repository.js';
import { MARC, openSource } from '../support/source.js';

type Harvester = Awaited<ReturnType<typeof harvesting>>;

const run = (library: Harvester, line: string) =>
  sheaf([...line.split(' '), ...library.flags], library);

const DC = 'http://www.openarchives.org/OAI/2.0/oai_dc/';
const dublinCore = (title: string) =>
  `<dc xmlns="${DC}"><title xmlns="http://purl.org/dc/elements/1.1/">${title}</title></dc>`;

describe('sheaf show --original', () => {
  it('prints the payload alone, with the control characters that XML allows', async () => {
    const payload = findingAid('Letters\u0085 and \u009b&#13;diaries <!-- boxed -->');
    const library = await harvesting(await openArchive(payload), { prefix: 'ead' });
    await library.run();
    const printed = await run(library, 'show 1 --original');
    expect(printed).to.include({ code: 0, stdout: `${payload}\n`, stderr: '' });
    const { json } = await run(library, 'show 1 --original ead --json');
    expect(json).to.deep.include({
      ...{ source: 'remote', identifier: 'oai:source.test:1', prefix: 'ead', namespace: EAD },
      ...{ datestamp: '2020-03-10T12:00:00Z', sets: ['boxes'], repaired: false, xml: payload },
    });
    expect((await run(library, 'show 1')).stdout).to.contain('original: ead from remote (');
    expect((await run(library, 'show 1 --json')).json.originals[0]).to.include({ prefix: 'ead' });
    expect((await run(library, 'verify')).stdout).to.contain('1 item, 1 original and 0 files');
  });

  it('says that one was repaired, and prints an unreadable one as it came', async () => {
    const source = await openArchive(findingAid('Salt & sand'), UNREADABLE);
    const library = await harvesting(source, { prefix: 'ead' });
    await library.run();
    const repaired = await run(library, 'show oai:source.test:1 --original');
    expect(repaired.stdout).to.contain('Salt &amp; sand');
    expect(repaired.stderr).to.contain('was repaired');
    const unreadable = await run(library, 'show oai:source.test:2 --original');
    expect(unreadable.stdout).to.contain(UNREADABLE);
    expect(unreadable.stderr).to.contain('cannot be read');
  });

  it('takes the one that the record was made from, and names the others', async () => {
    const source = await openSource(0, { formats: { marcxml: MARC, dc: DC } });
    const library = await harvesting(source);
    source.put(1, 'Rich');
    await library.run();
    source.put(1, [], { content: dublinCore('Poor') });
    await library.run({ prefix: 'dc' });
    const { stdout, stderr } = await run(library, 'show 1 --original');
    expect(stdout).to.contain('Rich');
    expect(stderr).to.equal('sheaf: this is marcxml from remote; there is also --original dc\n');
    expect((await run(library, 'show 1 --original dc')).stdout).to.contain('Poor');
    expect(await run(library, 'show 1 --original mods')).to.include({
      code: 1,
      stderr:
        'sheaf: record 1 has no original in mods; it has marcxml from remote, dc from remote\n',
    });
  });

  it('chooses among sources by --source, or by the identifier that one gives', async () => {
    const [first, second] = [await openSource(), await openSource()];
    first.put(1, ['0247_ $a 10.5555/one $2 DOI', '245__ $a First']);
    second.put(2, ['0247_ $a 10.5555/one $2 DOI', '245__ $a Second']);
    const library = await openLibrary('SQLite', {
      sources: { a: { url: first.url }, b: { url: second.url, match: ['doi'] } },
    });
    for (const name of ['a', 'b']) await harvest(library.repository, name);
    const show = (...args: string[]) => sheaf(['show', ...args], library);
    expect((await show('1', '--original')).stderr).to.contain('--original marcxml --source b');
    expect((await show('1', '--original', '--source', 'b')).stdout).to.contain('Second');
    expect((await show('oai:source.test:2', '--original')).stdout).to.contain('Second');
    expect((await show('1', '--source', 'b')).code).to.equal(2);
  });

  it('finds a record of a source that was harvested by its URL', async () => {
    const library = await openLibrary();
    await harvest(library.repository, (await openSource(1)).url);
    for (const flags of [[], ['--original']])
      expect((await sheaf(['show', 'oai:source.test:1', ...flags], library)).stdout).to.contain(
        'Title 1',
      );
  });

  it('finds one that a filter passed over', async () => {
    const filter = scratchFile('none.mjs', 'export default () => false;');
    const library = await harvesting(await openSource(1), { filter });
    await library.run();
    expect((await run(library, 'show oai:source.test:1')).stderr).to.contain('it was passed over');
    expect((await run(library, 'show oai:source.test:1 --original')).stdout).to.contain('Title 1');
  });

  it('says why an item has none', async () => {
    const source = await openSource(4);
    const library = await harvesting(source);
    source.remove(5);
    await library.run();
    source.remove(1);
    await library.run();
    await library.upload(marcxml(['245__ $a Ours']));
    await library.repository.database.write(async ({ sql }) => {
      await sql('originals').where({ name: '@remote oai:source.test:2' }).delete();
      await sql('originals').where({ name: '@remote oai:source.test:3' }).update({ digest: 'x' });
    });
    for (const [item, cause] of [
      ['1', 'record 1 has no original: it was deleted at its source'],
      ['oai:source.test:2', 'sheaf harvest remote --full brings it'],
      ['3', 'its marcxml original is damaged'],
      ['5', 'it was uploaded here'],
      ['6', 'there is no record 6'],
      ['oai:source.test:5', 'was deleted at its source'],
      ['oai:source.test:6', 'no source has given'],
    ]) {
      const { code, stdout, stderr } = await run(library, `show ${item} --original`);
      expect([code, stdout], item).to.eql([1, '']);
      expect(stderr).to.contain(cause);
    }
  });
});

describe("sheaf show --format, with an original's prefix", () => {
  it('prints what is served, and so not a change that waits', async () => {
    const source = await openArchive(findingAid('Accepted'));
    const library = await harvesting(source, { prefix: 'ead', serveOriginals: true });
    await library.run();
    source.send(1, UNREADABLE);
    await library.run();
    const { stdout } = await run(library, 'show 1 --format ead');
    expect(stdout).to.equal(`${findingAid('Accepted')}\n`);
    expect(await library.getRecord(1, 'ead')).to.contain(stdout.trim());
    expect((await run(library, 'show 1 --format pdf')).stderr).to.contain(', ead');
    expect((await sheaf(['show', '1', '--format', 'ead'], library)).code).to.equal(2);
  });
});

describe('sheaf review show, for a harvested entry', () => {
  it('prints the original, and the command that converts it again', async () => {
    const library = await harvesting(await openArchive(findingAid('No MARC')));
    await library.run();
    const { stdout } = await run(library, 'review show 1');
    expect(stdout).to.contain(findingAid('No MARC')).and.contain('sheaf reconvert remote tries');
  });
});

describe('sheaf tasks, after a filter has changed', () => {
  it('says that a reconversion is due, and then shows how it went', async () => {
    const source = await openSource(3);
    const library = await harvesting(source);
    await library.run();
    const withFilter = (code: string) => {
      const remote = { url: source.url, filter: scratchFile('filter.mjs', code) };
      return {
        ...library,
        flags: ['--config', scratchFile('sheaf.yaml', { sources: { remote } })],
      };
    };
    expect((await run(library, 'tasks')).stdout).not.to.contain('reconvert');
    const broken = await run(withFilter('export default ('), 'tasks');
    expect(broken.code).to.equal(0);
    expect(broken.stdout).to.contain('sources.remote.filter: cannot load');
    const changed = withFilter('export default () => false;');
    expect((await run(changed, 'tasks')).stdout).to.contain('sheaf reconvert remote');
    await run(changed, 'reconvert');
    expect((await run(changed, 'tasks')).stdout).not.to.contain('sheaf reconvert remote');
    const { stdout } = await run(changed, 'tasks show 2');
    expect(stdout).to.match(/Progress +3 of 3 items\n.*3 deleted/);
  });
});
