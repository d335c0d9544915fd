import { expect } from 'chai';
import { createHash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { removeUnused } from '../../../src/core/unused-bytes.js';
import { releasePins } from '../../../src/storage/pins.js';
import { StagingArea } from '../../../src/upload/files/staging-area.js';
import { needPostgres } from '../../support/databases.js';
import { databaseLine } from '../../support/nodes.js';
import { openLibrary } from '../../support/repository.js';
import { useRealStorage } from '../../support/scratch.js';

describe('a node that is paused while it removes a file from a shared folder', () => {
  useRealStorage();
  const BYTES = 'Stored twice';
  const sha256 = createHash('sha256').update(BYTES).digest('hex');

  for (const moment of ['before', 'after']) {
    it(`${moment} its last check leaves the bytes that were uploaded again`, async function () {
      await needPostgres(this);
      const other = await openLibrary('PostgreSQL');
      const line = await databaseLine(other.databaseUrl!);
      const place = { dataFolder: other.dataFolder, databaseUrl: line.url };
      const { repository } = await openLibrary('PostgreSQL', {}, place);
      const stagingArea = new StagingArea(repository);
      await stagingArea.receive([Buffer.from(BYTES)], 'a.txt');
      await stagingArea.store([sha256]);
      await repository.database.write(({ sql }) => releasePins(sql, stagingArea.owner));

      let pauses = 0;
      async function pauseAt(now: string) {
        if (now !== moment) return;
        pauses++;
        line.cut();
        await other.upload([['245__ $a Again', 'FFT__ $a a.txt']], { files: { 'a.txt': BYTES } });
      }
      const remove: typeof repository.files.remove = async (name, isUnwanted) => {
        await pauseAt('before');
        await repository.files.remove(name, async () => {
          const answer = await isUnwanted!();
          await pauseAt('after');
          return answer;
        });
      };
      await removeUnused({ ...repository, files: { ...repository.files, remove } }, [sha256]).catch(
        () => 'it has lost its connection',
      );
      expect(pauses).to.equal(1);
      expect(await text(await other.repository.files.open(sha256))).to.equal(BYTES);
    });
  }
});
