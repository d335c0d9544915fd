import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  randomBytes,
  timingSafeEqual,
} from 'node:crypto';
import { readSecret } from '../../../storage/settings.js';
import { findToken, type Token } from '../../../storage/tokens.js';
import { allows } from '../../access.js';
import type { Visit } from '../page.js';

// The cookie contains the token, encrypted with a key from the database, and each request looks the
// token up. So any server process can serve any session, and revoking a token ends its sessions.

const COOKIE = 'sheaf_session';
const LIFETIME_SECONDS = 12 * 3600;
const [NONCE_BYTES, TAG_BYTES] = [12, 16];

export interface Session {
  /** Absent until someone has signed in. */
  readonly token?: Token;
  /** The CSRF token, which each form must send back. */
  readonly csrf: string;
  /** Starts a new session with this token. False if the token lacks the scope admin. */
  signIn(secret: string): Promise<boolean>;
  signOut(): void;
}

interface Sealed {
  readonly secret: string;
  readonly until: number;
}

function seal(key: Buffer, content: Sealed): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv('aes-256-gcm', key, nonce);
  const bytes = Buffer.concat([cipher.update(JSON.stringify(content)), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), bytes]).toString('base64url');
}

function unseal(key: Buffer, cookie: string): Sealed | undefined {
  const bytes = Buffer.from(cookie, 'base64url');
  try {
    const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    }).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    const content = decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES));
    return JSON.parse(Buffer.concat([content, decipher.final()]).toString()) as Sealed;
  } catch {
    return undefined;
  }
}

export async function openSession({ library, ctx, href }: Visit): Promise<Session> {
  const { database, site, clock } = library;
  const librarySecret = await readSecret(database.sql);
  const derive = (purpose: string): Buffer =>
    createHmac('sha256', librarySecret).update(purpose).digest();
  const key = derive('session key');
  const setCookie = (value: string): string => {
    const secure = site.baseUrl.startsWith('https:') ? '; Secure' : '';
    const cookie = `${COOKIE}=${value}; Path=${href('/admin')}; HttpOnly; SameSite=Lax${secure}`;
    ctx.append('set-cookie', cookie);
    return value;
  };
  // The sign-in form needs a CSRF token too, so an anonymous visitor gets a random cookie.
  const setAnonymousCookie = (): string => setCookie(randomBytes(16).toString('base64url'));
  const administrator = async (secret: string): Promise<Token | undefined> => {
    const token = await findToken(database.sql, secret);
    return allows(token, 'admin') ? token : undefined;
  };
  // A cross-site POST arrives without the cookie, and must not replace it.
  const cookie = ctx.cookies.get(COOKIE) || (ctx.method === 'POST' ? '' : setAnonymousCookie());
  const sealed = unseal(key, cookie);
  return {
    token: sealed && sealed.until > clock() ? await administrator(sealed.secret) : undefined,
    csrf: (cookie ? derive(`session form ${cookie}`) : randomBytes(32)).toString('base64url'),
    async signIn(secret) {
      if (!(await administrator(secret))) return false;
      setCookie(seal(key, { secret, until: clock() + LIFETIME_SECONDS * 1000 }));
      return true;
    },
    signOut: () => void setAnonymousCookie(),
  };
}

/** Throws 403 unless the request comes from one of this session's own forms. */
export function checkOrigin(
  { ctx }: Visit,
  { csrf }: Session,
  given: string | null | undefined,
): void {
  const [wanted, sent] = [Buffer.from(csrf), Buffer.from(given ?? '')];
  // A sibling domain could plant a cookie, but cannot fake `Sec-Fetch-Site`.
  const isForeign = ['cross-site', 'same-site'].includes(ctx.get('sec-fetch-site'));
  if (isForeign || wanted.length !== sent.length || !timingSafeEqual(wanted, sent))
    ctx.throw(403, 'the form is out of date, or came from another site; load its page again');
}
