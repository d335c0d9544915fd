import { randomBytes } from 'node:crypto';
import { userInfo } from 'node:os';
import pg from 'pg';
import { IS_QUICK, skipWithout } from './needs.js';
import { cleanUpLater } from './scratch.js';

const SERVER =
  process.env.SHEAF_TEST_DATABASE_URL ??
  `postgres://${userInfo().username}@127.0.0.1:5432/postgres`;

export type Engine = 'SQLite' | 'PostgreSQL';

export const urlOf = (name: string) =>
  Object.assign(new URL(SERVER), { pathname: `/${name}` }).href;

export async function onServer(statement: string) {
  const client = new pg.Client(SERVER);
  await client.connect();
  try {
    return await client.query(statement);
  } finally {
    await client.end();
  }
}

let isReachable: Promise<boolean> | undefined;

export const hasPostgres = async () =>
  !IS_QUICK &&
  (isReachable ??= onServer('select 1').then(
    () => true,
    () => false,
  ));

export async function needPostgres(test: Mocha.Context) {
  if (!(await hasPostgres())) skipWithout(test, 'PostgreSQL (set SHEAF_TEST_DATABASE_URL)');
}

/** The URL of a new, empty database that is dropped later; `undefined` for SQLite. */
export async function scratchDatabase(engine: Engine): Promise<string | undefined> {
  if (engine === 'SQLite') return undefined;
  const name = `sheaf_test_${randomBytes(6).toString('hex')}`;
  await onServer(`create database ${name}`);
  cleanUpLater(() => onServer(`drop database ${name} with (force)`));
  return urlOf(name);
}

/** The same suite once for each database. */
export function describeOnBoth(title: string, suite: (engine: Engine) => void) {
  describe(`${title} (SQLite)`, () => suite('SQLite'));
  describe(`${title} (PostgreSQL)`, () => {
    before(function () {
      return needPostgres(this);
    });
    suite('PostgreSQL');
  });
}
