import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const cleanUps: (() => unknown)[] = [];

/** How many of them were there before the current test. */
let ofSuite = 0;

/**
 * Runs when the current test ends, last in first out. What a `before` hook makes lasts until its
 * top-level `describe` ends.
 */
export function cleanUpLater(cleanUp: () => unknown) {
  cleanUps.push(cleanUp);
}

/** Keeps what this test has made so far for the tests that follow it. */
export function keepForSuite() {
  ofSuite = cleanUps.length;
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
  beforeEach: keepForSuite,
  afterEach: () => cleanUpDownTo(ofSuite),
};

let isRealStorage = false;

/**
 * Call this in a `describe` about crashes, durability or query plans. Its tests get folders on disk
 * and new databases with the server's own settings. Others get RAM and reused databases, for speed.
 */
export function useRealStorage() {
  before(() => void (isRealStorage = true));
  after(() => void (isRealStorage = false));
}

/** The name under which this run of mocha keeps its fast storage, unless real storage is wanted. */
export const fastStorageName = () => (isRealStorage ? undefined : process.env.SHEAF_TEST_RUN);

export function scratchFolder(): string {
  const parent = (fastStorageName() && process.env.SHEAF_TEST_RAM_FOLDER) || tmpdir();
  const folder = mkdtempSync(join(parent, 'sheaf-test-'));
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
