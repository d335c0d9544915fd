import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { serveSheaf, sheaf, type Place } from '../support/cli.js';
import { cleanUpLater, scratchFolder } from '../support/scratch.js';

const here = (file: string) => fileURLToPath(new URL(file, import.meta.url));

export async function seconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Makes each process of a command note its peak resident memory as it ends. */
function watchingMemory(place: Place) {
  const folder = mkdtempSync(join(scratchFolder(), 'peaks-'));
  const env = {
    ...place.env,
    NODE_OPTIONS: `--require "${here('preload.cjs')}"`,
    PEAK_FOLDER: folder,
  };
  const peaks = () => readdirSync(folder).map((pid) => +readFileSync(join(folder, pid), 'utf8'));
  return { place: { ...place, env }, megabytes: () => peaks().reduce((a, b) => a + b) / 1e6 };
}

/** Runs the built command, from the start of its process to the end. */
export async function timeSheaf(args: string[], where: Place) {
  const { place, megabytes } = watchingMemory(where);
  const start = performance.now();
  const run = await sheaf(args, place);
  if (run.code !== 0) throw new Error(`sheaf ${args.join(' ')} failed: ${run.stderr}`);
  return { run, seconds: (performance.now() - start) / 1000, megabytes: megabytes() };
}

/** `stop` gives the sum of the peak memory of the server and its worker process. */
export async function startServer(args: string[], where: Place) {
  const { place, megabytes } = watchingMemory(where);
  const server = await serveSheaf(args, place);
  return { origin: server.origin, stop: () => server.stop().then(megabytes) };
}

/** Starts a script of this folder in a process of its own, and gives its first line. */
export async function startScript(script: string, ...args: string[]) {
  const child = spawn(process.execPath, ['--import=tsx', here(script), ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(child, 'close');
  const stop = () => (child.kill(), ended);
  cleanUpLater(stop);
  const [line] = await Promise.race([once(child.stdout, 'data'), ended]);
  if (!Buffer.isBuffer(line)) throw new Error(`${script} ended without a result`);
  return { line: line.toString().trim(), stop };
}

export async function baselineSeconds(name: 'sax' | 'oai-pmh', place: string): Promise<number> {
  return Number((await startScript('baselines.ts', name, place)).line);
}
