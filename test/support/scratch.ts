import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const cleanUps: (() => unknown)[] = [];

/** Runs when the current top-level `describe` ends, last in first out. */
export function cleanUpLater(cleanUp: () => unknown) {
  cleanUps.push(cleanUp);
}

export async function cleanUpNow() {
  await cleanUpDownTo(0);
}

async function cleanUpDownTo(kept: number) {
  while (cleanUps.length > kept) await cleanUps.pop()!();
}

/** Removes what `work` made as soon as it ends. */
export async function cleanUpAfter<T>(work: () => Promise<T>): Promise<T> {
  const kept = cleanUps.length;
  try {
    return await work();
  } finally {
    await cleanUpDownTo(kept);
  }
}

export const mochaHooks = {
  beforeAll(this: Mocha.Context) {
    for (const suite of this.test!.parent!.suites) suite.afterAll(cleanUpNow);
  },
};

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-test-'));
  cleanUpLater(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a server on a free loopback port, and gives its origin. */
export async function serveOnLoopback(listener: RequestListener): Promise<string> {
  const server = createServer(listener);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  cleanUpLater(() => {
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
