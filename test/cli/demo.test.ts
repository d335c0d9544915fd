import { expect } from 'chai';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { demoPath } from '../../src/cli/demo/libraries.js';
import { sheaf, startDemo, startSheaf, until } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

describe('sheaf demo', () => {
  it('prints addresses that work, touches no real library, and leaves nothing behind', async () => {
    const cwd = scratchFolder();
    const env = { SHEAF_CONFIG: 'missing.yaml', http_proxy: 'http://127.0.0.1:1' };
    const demo = startSheaf(['demo', '--port', '0'], { cwd, env, dataFolder: join(cwd, 'real') });
    await until(() => demo.child.exitCode !== null || demo.output.stdout.includes('Ctrl-C'));
    const urls = demo.output.stdout.match(/(?<=^ {2}.*)http:\S+/gm) ?? [];
    expect(urls, demo.output.stderr).to.have.length.above(5);
    for (const url of urls) {
      const response = await fetch(url);
      expect(response.status, url).to.equal(200);
      expect(await response.text(), url).not.to.contain('<error ');
    }
    const folder = /--data (\S+)/.exec(demo.output.stdout)![1];
    expect(existsSync(folder)).to.equal(true);
    expect((await demo.stop('SIGINT')).code).to.equal(0);
    expect(existsSync(folder)).to.equal(false);
    expect(readdirSync(cwd)).to.deep.equal([]);
  });

  it('has a shared figure with a second version, a deletion, and a template that refuses', async () => {
    const { origin, place } = await startDemo();
    const text = async (path: string) => (await fetch(origin + path)).text();
    const plot = (version: number) =>
      readFileSync(demoPath(`preprints/mass-peak-v${version}.svg`), 'utf8');
    expect(await text('/record/1/files/fig1.svg')).to.equal(plot(2));
    expect(await text('/record/2/files/fig7.svg?version=1')).to.equal(plot(1));
    const list = await text('/oai?verb=ListIdentifiers&metadataPrefix=oai_dc&set=records');
    expect(list.match(/status="deleted"/g)).to.have.length(1);
    const broken = await sheaf(['upload', demoPath('notebook/broken.mets.xml')], place);
    expect(broken.code).to.equal(1);
    expect(broken.stderr).to.contain('"title"').and.to.contain('"plaec"');
  });

  it('refuses a folder that holds anything else', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'mine'), '');
    expect((await sheaf(['demo', '--port', '0', '--data', folder])).code).to.equal(2);
    expect(readdirSync(folder)).to.deep.equal(['mine']);
  });
});
