import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import type { Settings } from '../../src/config/load.js';
import { select } from '../../src/storage/sql.js';
import { listTasks } from '../../src/storage/tasks.js';
import { bearer, uploadForm } from './api.js';
import { serveSheaf, until, type Place } from './cli.js';
import { marcxml } from './marcxml.js';
import type { Library } from './repository.js';
import { cleanUpLater, scratchFolder } from './scratch.js';

/** The same place, with these settings as its configuration. */
export function configured(place: Place, settings: Settings, env = {}): Place {
  const file = join(scratchFolder(), 'sheaf.yaml');
  writeFileSync(file, JSON.stringify(settings));
  const { dataFolder, databaseUrl } = place;
  return { dataFolder, databaseUrl, env: { SHEAF_CONFIG: file, ...env } };
}

export type Node = Awaited<ReturnType<typeof startNode>>;

/** `sheaf serve`, whose worker process gets the same signals, as when its machine halts. */
export async function startNode(place: Place) {
  const server = await serveSheaf([], place);
  const pid = server.child.pid!;
  const worker = await until(() => Number(spawnSync('pgrep', ['-P', String(pid)]).stdout));
  let isOver = false;
  void server.ended.then(() => (isOver = true));
  const signal = (name: NodeJS.Signals) => [worker, pid].forEach((one) => process.kill(one, name));
  cleanUpLater(() => isOver || signal('SIGKILL'));
  return { ...server, worker, signal, kill: () => (signal('SIGKILL'), server.ended) };
}

/** Invented records with a title each, and for every `step`th a file that holds that title. */
export function batch(name: string, count: number, step = 1) {
  const titles = Array.from({ length: count }, (_, at) => `${name}-${at}`);
  const withFile = titles.filter((_, at) => at % step === 0);
  const files = Object.fromEntries(withFile.map((title) => [`${title}.txt`, title]));
  const records = titles.map((title, at) => [
    `245__ $a ${title}`,
    ...(at % step ? [] : [`FFT__ $a ${title}.txt`]),
  ]);
  return {
    titles,
    fileCount: withFile.length,
    /** Writes it to a folder, and gives the input's path. */
    write() {
      const folder = scratchFolder();
      for (const [file, text] of Object.entries({ ...files, 'in.xml': marcxml(...records) }))
        writeFileSync(join(folder, file), text);
      return join(folder, 'in.xml');
    },
    post: (origin: string, token: string) =>
      fetch(`${origin}/api/v1/uploads`, {
        method: 'POST',
        headers: bearer(token),
        body: uploadForm(records, files),
      }),
  };
}

/** The title of every stored record, sorted. */
export async function storedTitles({ repository }: Library) {
  const rows = await select<{ body: string }>(
    repository.database.sql,
    "select body from renderings where prefix = 'oai_dc' and item % 2 = 0",
  );
  return rows.map(({ body }) => /<dc:title[^>]*>([^<]*)/.exec(body)![1]).sort();
}

export const tasksOf = (
  { repository }: Library,
  filter: Parameters<typeof listTasks>[1] = {},
): Promise<any[]> => listTasks(repository.database.sql, filter);

export const untilIdle = (library: Library) =>
  until(async () => (await tasksOf(library, { statuses: ['queued', 'running'] })).length === 0);

/** A way to PostgreSQL that a test can cut, which looks to Sheaf as a restart of the server does. */
export async function databaseLine(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const sockets = new Set<Socket>();
  const server = createServer((near) => {
    const far = connect(Number(target.port || 5432), target.hostname);
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay());
      socket
        .on('error', () => {})
        .on('close', () => [near, far].forEach((end) => (end.destroy(), sockets.delete(end))));
    }
    far.pipe(near);
    near.on('data', (bytes) => {
      const verdict = line.watch?.(bytes);
      if (verdict === 'stall') near.pause();
      far.write(verdict === 'stall' ? bytes.subarray(0, -20) : bytes);
      if (verdict === 'cut') line.cut();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const line = {
    url: Object.assign(new URL(databaseUrl), { host: `127.0.0.1:${port}` }).href,
    /** Sees what Sheaf sends. `stall` lets only a part of it through, and nothing after it. */
    watch: undefined as ((bytes: Buffer) => 'cut' | 'stall' | false) | undefined,
    cut() {
      line.watch = undefined;
      server.close();
      for (const socket of sockets) socket.destroy();
    },
    mend: () => once(server.listen(port, '127.0.0.1'), 'listening'),
  };
  cleanUpLater(line.cut);
  return line;
}
