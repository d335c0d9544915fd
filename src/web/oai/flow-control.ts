import ipaddr from 'ipaddr.js';
import type { Context } from 'koa';
import type { Library } from '../../core/library.js';

const MINUTE_MS = 60_000;

/** Only the entries that our own proxies added to X-Forwarded-For can be believed. */
function clientAddress(ctx: Context, proxies: number): string {
  const forwarded = ctx
    .get('x-forwarded-for')
    .split(',')
    .map((entry) => entry.trim())
    .filter(Boolean);
  const address =
    (proxies > 0 && (forwarded.at(-proxies) ?? forwarded[0])) || (ctx.socket.remoteAddress ?? '');
  // Some proxies add the port, which would make each connection a client of its own.
  const bare = address.replace(/^\[(.*)\](:\d+)?$/, '$1').replace(/^([\d.]+):\d+$/, '$1');
  return ipaddr.isValid(bare) ? ipaddr.process(bare).toString() : bare;
}

/**
 * Counts a client's requests for a minute from its first. Gives the seconds that it must wait, or 0.
 * A refused request does not count, so a client that obeys Retry-After always gets through.
 */
function flowControl(requestsPerMinute: number, clock: () => number): (client: string) => number {
  // In order of their start, so the ended ones are always in front.
  const windows = new Map<string, { start: number; requests: number }>();
  return (client) => {
    const now = clock();
    for (const [other, { start }] of windows) {
      if (start <= now && now < start + MINUTE_MS) break;
      windows.delete(other);
    }
    const window = windows.get(client) ?? { start: now, requests: 0 };
    windows.set(client, window);
    if (window.requests >= requestsPerMinute)
      return Math.ceil((window.start + MINUTE_MS - now) / 1000);
    window.requests++;
    return 0;
  };
}

/** Counts an OAI-PMH request, and refuses it with this status when its client has had its share. */
export type RequestLimit = (ctx: Context, refusal: { status: number }) => void;

export function requestLimit({ config, clock }: Library): RequestLimit {
  if (config.oai.requestsPerMinute === 0) return () => {};
  const secondsToWait = flowControl(config.oai.requestsPerMinute, clock);
  return (ctx, { status }) => {
    const wait = secondsToWait(clientAddress(ctx, config.server.proxies));
    if (wait)
      ctx.throw(status, `too many requests; come back in ${wait} s`, {
        expose: true,
        headers: { 'retry-after': String(wait) },
      });
  };
}
