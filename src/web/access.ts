import type { Context } from 'koa';
import type { Repository } from '../repository/repository.js';
import { findToken, type Scope } from '../storage/tokens.js';

/** What the request's bearer token allows; nothing without one. A wrong token is refused outright. */
export async function scopesOf(repository: Repository, ctx: Context): Promise<readonly Scope[]> {
  const [, secret] = /^bearer\s+(\S+)$/i.exec(ctx.get('authorization')) ?? [];
  if (secret === undefined) return [];
  const token = await findToken(repository.database.sql, secret);
  if (!token) refuse(ctx, 'the token is unknown or revoked');
  return token.scopes;
}

export function refuse(ctx: Context, message: string): never {
  ctx.throw(401, message, { headers: { 'www-authenticate': 'Bearer' } });
}
