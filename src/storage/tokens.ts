import { createHash } from 'node:crypto';
import { select, type Sql } from './sql.js';

export const SCOPES = ['read', 'deposit', 'write', 'admin'] as const;
export type Scope = (typeof SCOPES)[number];

export async function findToken(
  sql: Sql,
  secret: string,
): Promise<{ scopes: Scope[] } | undefined> {
  const hash = createHash('sha256').update(secret).digest('hex');
  const text = 'select scopes from tokens where hash = ? and revoked is null';
  const [row] = await select<{ scopes: string }>(sql, text, [hash]);
  return row && { scopes: row.scopes.split(' ') as Scope[] };
}
