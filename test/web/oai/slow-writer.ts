// Deletes a record at a given time, says so on stdout, and commits when stdin ends.
import { text } from 'node:stream/consumers';
import { loadConfig } from '../../../src/config/load.js';
import { openLibrary } from '../../../src/core/library.js';
import { submitOrThrow } from '../../../src/upload/pipeline.js';

const { id, time, ...place } = JSON.parse(process.argv[2]);
const config = loadConfig({ tasks: { leaseSeconds: 120 } });
const repository = await openLibrary({ config, ...place, clock: () => time });
await submitOrThrow(
  repository,
  [{ operations: [{ op: 'delete', item: { kind: 'record', id } }] }],
  {},
  {
    async checkpoint() {
      console.log('open');
      await text(process.stdin);
    },
  },
);
await repository.close();
