import type { Context } from 'koa';
import type { Library } from '../core/library.js';
import { findToken, SCOPES, type Scope, type Token } from '../storage/tokens.js';
import type { Audience } from '../views/viewer.js';

/** `write` implies `read`: a writer can lift any restriction anyway. */
const GRANTS: Record<Scope, readonly Scope[]> = {
  read: ['read'],
  deposit: ['deposit'],
  write: ['read', 'deposit', 'write'],
  admin: SCOPES,
};

export function allows(token: Token | undefined, scope: Scope): boolean {
  return token?.scopes.some((granted) => GRANTS[granted].includes(scope)) ?? false;
}

export function audienceOf(token: Token | undefined): Audience {
  return allows(token, 'read') ? 'token' : 'public';
}

function refuse(ctx: Context, status: number, message: string, challenge: string): never {
  ctx.throw(status, message, { headers: { 'www-authenticate': `Bearer ${challenge}` } });
}

/** The request's bearer token, if it has one. A wrong token is refused outright. */
export async function tokenOf(library: Library, ctx: Context): Promise<Token | undefined> {
  // Other schemes are left alone: a proxy in front may use them.
  const [, secret] = /^bearer\b\s*(.*)$/i.exec(ctx.get('authorization')) ?? [];
  if (secret === undefined) return undefined;
  const token = await findToken(library.database.sql, secret);
  return token ?? refuse(ctx, 401, 'the token is unknown or revoked', 'error="invalid_token"');
}

/** Gives the token if it has the scope. Otherwise it throws 401, or 403 for too weak a token. */
export function requireScope(
  ctx: Context,
  token: Token | undefined,
  scope: Scope,
  what = 'this',
): Token {
  const need = `${what} needs a bearer token with the scope ${scope}`;
  if (!token) refuse(ctx, 401, `${need}; sheaf token create makes one`, `scope="${scope}"`);
  if (allows(token, scope)) return token;
  const challenge = `error="insufficient_scope", scope="${scope}"`;
  refuse(ctx, 403, `${need}; yours has ${token.scopes.join(', ')}`, challenge);
}
