import { createHash, randomBytes } from 'node:crypto';
import { select, type Sql } from './sql.js';

export const SCOPES = ['read', 'deposit', 'write', 'admin'] as const;
export type Scope = (typeof SCOPES)[number];

/** Times are milliseconds since the epoch. */
export interface Token {
  readonly id: number;
  readonly name: string;
  readonly scopes: readonly Scope[];
  readonly created: number;
  readonly revoked: number | null;
}

type TokenRow = Omit<Token, 'scopes'> & { scopes: string };

const COLUMNS = 'id, name, scopes, created, revoked';

function readToken(row: TokenRow): Token {
  return { ...row, scopes: row.scopes.split(' ') as Scope[] };
}

/** A secret is 256 random bits, so it needs neither a salt nor a slow hash. */
function hashOf(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

/** This is the only time that the secret is known: only its hash is stored. */
export async function createToken(
  sql: Sql,
  name: string,
  scopes: readonly Scope[],
  now: number,
): Promise<Token & { secret: string }> {
  const secret = `sheaf_${randomBytes(32).toString('base64url')}`;
  const [row] = await select<TokenRow>(
    sql,
    `insert into tokens (name, hash, scopes, created) values (?, ?, ?, ?) returning ${COLUMNS}`,
    [name, hashOf(secret), SCOPES.filter((scope) => scopes.includes(scope)).join(' '), now],
  );
  if (!row) throw new Error('the token was not stored');
  return { ...readToken(row), secret };
}

/** The token with this secret, unless it is revoked. */
export async function findToken(sql: Sql, secret: string): Promise<Token | undefined> {
  const text = `select ${COLUMNS} from tokens where hash = ? and revoked is null`;
  return (await select<TokenRow>(sql, text, [hashOf(secret)])).map(readToken)[0];
}

/** Oldest first, revoked ones too. */
export async function listTokens(sql: Sql): Promise<Token[]> {
  return (await select<TokenRow>(sql, `select ${COLUMNS} from tokens order by id`)).map(readToken);
}

export async function revokeToken(sql: Sql, id: number, now: number): Promise<Token | undefined> {
  const text = `update tokens set revoked = coalesce(revoked, ?) where id = ? returning ${COLUMNS}`;
  return (await select<TokenRow>(sql, text, [now, id])).map(readToken)[0];
}
