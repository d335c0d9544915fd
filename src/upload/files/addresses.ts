import ipaddr from 'ipaddr.js';
import { lookup, type LookupAddress } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { InputError } from '../../lib/errors.js';

/** False for loopback, private, link-local and every other special range, in any spelling. */
export function isPublicAddress(address: string): boolean {
  return ipaddr.process(address).range() === 'unicast';
}

function refusal(host: string, addresses: readonly LookupAddress[]): InputError | undefined {
  const inner = addresses.find(({ address }) => !isPublicAddress(address));
  return (
    inner &&
    new InputError(
      `${host} has the private address ${inner.address}; add its origin to upload.allowedOrigins to allow it`,
    )
  );
}

/** Judges the very addresses that the socket will use, so a name cannot change its answer between. */
export const publicLookup: LookupFunction = (host, options, done) => {
  lookup(host, { ...options, all: true }, (error, addresses) => {
    const failure = error ?? refusal(host, addresses);
    if (failure) done(failure, []);
    else if (options.all) done(null, addresses);
    else done(null, addresses[0]?.address ?? '', addresses[0]?.family);
  });
};

/** For the two cases in which no socket looks the name up: a literal address, and a proxy. */
export function checkPublicHost(url: URL): Promise<void> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  return new Promise((resolve, reject) => {
    publicLookup(host, { all: true }, (error) => (error ? reject(error) : resolve()));
  });
}
