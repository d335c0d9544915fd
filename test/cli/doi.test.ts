import { expect } from 'chai';
import { loadConfig } from '../../src/config/load.js';
import { PASSWORD, startAgency, type Agency } from '../doi/agency.js';
import { fileOf } from '../figures/sources.js';
import { sheaf, startSheaf, type Place } from '../support/cli.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';
import { useRealStorage } from '../support/scratch.js';

describe('sheaf doi', () => {
  useRealStorage();
  let library: Library;
  let agency: Agency;
  before(async () => {
    [agency, library] = [await startAgency(), await openLibrary()];
    await library.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
  });
  const place = (settings = {}, password = PASSWORD): Place => {
    const config = { baseUrl: 'https://library.example.org', doi: agency.settings, ...settings };
    const env = { SHEAF_CONFIG: fileOf(JSON.stringify(config)), DATACITE_PASSWORD: password };
    return { dataFolder: library.dataFolder, env };
  };
  const states = async () => (await library.object(2)).object.dois.map(({ state }) => state);

  it('shows what it would send, without a password and without a change', async () => {
    const { json } = await sheaf(['doi', 'object/2/1', '--dry-run', '--json'], place({}, ''));
    expect(json.deposits[0].xml).to.include('Events against time').and.not.include('never-served');
    expect([agency.dois.size, await states()]).to.eql([0, []]);
  });

  it('finishes the work of a run that was killed while the agency answered', async () => {
    const run = startSheaf(['doi', 'object/2'], place());
    agency.mishaps.push((_, store) => (store(), run.stop('SIGKILL')));
    await run.ended;
    expect([agency.dois.size, await states()]).to.eql([1, ['reserved', 'reserved']]);

    const { json, code, stdout, stderr } = await sheaf(['doi', '--sync', '--json'], place());
    expect([code, await states()]).to.eql([0, ['registered', 'registered']]);
    expect(json.dois.map(({ doi }: any) => doi)).to.eql([...agency.dois.keys()]);
    expect(json.dois[0]).to.include({ url: 'https://library.example.org/object/2/1', version: 1 });
    expect(stdout + stderr).to.not.include(PASSWORD);
  });

  it('goes on after an object that cannot have a DOI', async () => {
    const { code, stdout, stderr } = await sheaf(['doi', 'object/99', 'object/3'], place());
    expect([code, stderr]).to.eql([1, 'sheaf: there is no object 99\n']);
    expect(stdout).to.match(/^10\.12345\/\S+ +findable +https:\S+\/object\/3$/m);
  });

  it('names what is missing from the command, the configuration or the environment', async () => {
    const cases: [string[], Place, string][] = [
      [[], place(), 'either --sync or'],
      [['2'], place(), 'is not object/NUMBER'],
      [['object/2'], place({ doi: null }), 'doi is not configured'],
      [['object/2'], place({ baseUrl: null }), 'baseUrl'],
      [['object/2'], place({}, ''), 'DATACITE_PASSWORD'],
    ];
    for (const [args, where, cause] of cases) {
      const { code, stderr } = await sheaf(['doi', ...args], where);
      expect(stderr).to.include(cause);
      expect(code).to.equal(2);
    }
  });

  it('takes no account that would send the password in the clear, or by default', () => {
    const load = (doi: object) => () => loadConfig({ doi: { ...agency.settings, ...doi } });
    expect(load({ url: 'http://agency.invalid' })).to.throw('doi.url: must be https');
    expect(load({ url: undefined })).to.throw('doi.url');
    expect(load({ prefix: 10.1234 })).to.throw('in quotes');
  });
});
