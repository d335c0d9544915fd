import { createHash, randomBytes } from 'node:crypto';
import { appendFileSync, createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { request } from 'undici';
import { sheaf, until } from '../../support/cli.js';
import { marcxml } from '../../support/marcxml.js';
import { scratchFolder } from '../../support/scratch.js';
import { printFigure } from '../figures.js';
import { startServer } from '../processes.js';
import { emptyRepository, ingest, type Setting } from '../setting.js';
import { Readable } from 'node:stream';

const MEGABYTES = 2048;
const MEMORY = { atMost: 400 };

const recordFor = (title: string) => marcxml([`245__ $a ${title}`, 'FFT__ $a large.bin $t Data']);

async function* multipart(file: string) {
  const part = (name: string, filename: string) =>
    `--cut\r\nContent-Disposition: form-data; name="${name}"; filename="${filename}"\r\n\r\n`;
  yield `${part('file', 'record.xml')}${recordFor('Sent')}\r\n${part('files', 'large.bin')}`;
  yield* createReadStream(file);
  yield '\r\n--cut--\r\n';
}

export async function measureLargeFile({ engine }: Setting) {
  const folder = scratchFolder();
  const [file, input] = [join(folder, 'large.bin'), join(folder, 'record.xml')];
  const [block, sent, received] = [randomBytes(2 ** 20), createHash('sha1'), createHash('sha1')];
  for (let count = 0; count < MEGABYTES; count++) {
    appendFileSync(file, block);
    sent.update(block);
  }
  writeFileSync(input, recordFor('Read from disk'));
  const { megabytes } = await ingest(['upload', input], await emptyRepository(engine), 1);
  printFigure('Memory: 2 GB file, sheaf upload', megabytes, 'MB', MEMORY);

  const place = await emptyRepository(engine);
  const token = (
    await sheaf(['token', 'create', 'bench', '--scope', 'write'], place)
  ).stdout.trim();
  const server = await startServer([], place);
  const answer = await request(`${server.origin}/api/v1/uploads`, {
    method: 'POST',
    headers: {
      authorization: `Bearer ${token}`,
      'content-type': 'multipart/form-data; boundary=cut',
    },
    body: Readable.from(multipart(file)),
  });
  if (answer.statusCode !== 202) throw new Error(await answer.body.text());
  const url = `${server.origin}/record/1/files/large.bin`;
  await until(async () => (await fetch(url, { method: 'HEAD' })).ok);
  for await (const chunk of (await request(url)).body) received.update(chunk);
  if (sent.digest('hex') !== received.digest('hex')) throw new Error('the file came back changed');
  printFigure('Memory: 2 GB file, HTTP in and out', await server.stop(), 'MB', MEMORY);
}
