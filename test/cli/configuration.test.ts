import { expect } from 'chai';
import { readdirSync } from 'node:fs';
import { loadConfig } from '../../src/config/load.js';
import { scratchFile } from '../harvesters/harvesting.js';
import { sheaf } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

describe('a configuration file', () => {
  const yaml = `# A comment
repository:
  name: My own library # another
  friends:
    - https://friend.example.org/oai
upload: { strongTags: [ '084', '999' ] }
oai: 
  pageSize: 7
`;
  const read = (text: string) => {
    const { repository, upload, oai } = loadConfig(scratchFile('sheaf.yaml', text));
    return [repository.name, repository.friends, upload.strongTags, oai.pageSize];
  };
  const rest = [['https://friend.example.org/oai'], ['084', '999'], 7];

  it('may have any line ends', () => {
    for (const end of ['\n', '\r\n', '\r'])
      expect(read(yaml.replaceAll('\n', end))).to.eql(['My own library', ...rest]);
  });

  it('may have no-break spaces, which stay only between words', () => {
    for (const blank of ['\u00a0', '\u202f', '\u3000'])
      expect(read(yaml.replaceAll(' ', blank))).to.eql([`My${blank}own${blank}library`, ...rest]);
  });
});

describe('a mistyped data folder', () => {
  for (const command of ['show 1', 'delete 1', 'doi --sync', 'figures a.tar --record 1']) {
    it(`is refused by sheaf ${command}, and is not made`, async () => {
      const cwd = scratchFolder();
      const { code, stderr } = await sheaf([...command.split(' '), '--data', 'dta'], { cwd });
      expect([code, stderr]).to.eql([
        2,
        'sheaf: there is no library in dta; name its folder with --data\n',
      ]);
      expect(readdirSync(cwd)).to.eql([]);
    });
  }
});
