import { lookup } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { InputError } from '../errors.js';
import { lazyPackage } from '../lazy.js';

const ipaddr = lazyPackage<typeof import('ipaddr.js')>('ipaddr.js');

/** False for loopback, private, link-local and every other special range, in any spelling. */
export function isPublicAddress(address: string): boolean {
  return ipaddr().process(address).range() === 'unicast';
}

/** A socket's DNS lookup that refuses private addresses, even if an earlier lookup gave public ones. */
export const publicLookup: LookupFunction = (host, options, done) => {
  lookup(host, { ...options, all: true }, (error, addresses) => {
    if (error) return done(error, []);
    const found = addresses.find(({ address }) => !isPublicAddress(address))?.address;
    const hint = 'add its origin to upload.allowedOrigins to allow it';
    if (found) done(new InputError(`${host} has the private address ${found}; ${hint}`), []);
    else if (options.all) done(null, addresses);
    else done(null, addresses[0]?.address ?? '', addresses[0]?.family);
  });
};

/** Checks ahead, since a socket does no lookup for a literal address or when it goes to a proxy. */
export function checkPublicHost(url: URL): Promise<void> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  return new Promise((resolve, reject) => {
    publicLookup(host, { all: true }, (error) => (error ? reject(error) : resolve()));
  });
}
