import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openLibrary } from '../support/repository.js';
import { scratchFolder } from '../support/scratch.js';

describe('an object type that is a plug-in', () => {
  for (const [fault, title] of Object.entries({
    throws: '({ object }) => object.info.missing.key',
    'is no text': '() => 42',
  })) {
    it(`costs an object only its title when that ${fault}`, async () => {
      const module = join(scratchFolder(), 'type.mjs');
      writeFileSync(module, `export default { name: 'odd', roles: ['Odd'], title: ${title} };`);
      const library = await openLibrary('SQLite', { plugins: { objectTypes: [module] } });
      const records = [['245__ $a One', 'FFT__ $a a.txt $t Odd $n notes'], ['245__ $a Two']];
      expect(await library.upload(records, { files: { 'a.txt': 'a' } })).to.include({ created: 2 });
      expect(await library.getRecord('object/1', 'oai_dc')).to.contain('<dc:title>notes<');
    });
  }
});
