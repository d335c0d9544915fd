import { createReadStream, readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import sax from 'sax';
import { seconds } from './processes.js';

// Prints the seconds that one baseline takes, without its start-up.
// Usage: baselines.ts sax FILE|FOLDER, or baselines.ts oai-pmh URL

async function saxPass(path: string) {
  const files = statSync(path).isFile() ? [path] : readdirSync(path).map((one) => join(path, one));
  for (const file of files) {
    const parser = sax.parser(true);
    for await (const text of createReadStream(file, 'utf8')) parser.write(text);
    parser.close();
  }
}

const [baseline, place] = process.argv.slice(2);
if (baseline === 'sax') console.log(await seconds(() => saxPass(place)));
else {
  const { OaiPmh } = createRequire(import.meta.url)('oai-pmh');
  const records = new OaiPmh(place).listRecords({ metadataPrefix: 'marcxml' });
  console.log(await seconds(async () => void (await skipAll(records))));
}

async function skipAll(records: AsyncIterator<unknown>) {
  while (!(await records.next()).done);
}
