import { randomBytes } from 'node:crypto';
import type { Site } from '../model/addresses.js';

// Stored XML holds a byte that XML forbids wherever the base URL or the namespace belongs, so both
// can change without a rebuild. Formats never see those bytes, which any escaper would drop: they
// render with ordinary values that no input can guess, and those are swapped before storing.

const BASE_URL = 1;
const NAMESPACE = 2;

const unguessable = randomBytes(8).toString('hex');

export const PLACEHOLDER_SITE: Site = {
  baseUrl: `http://b${unguessable}.invalid`,
  namespace: `n${unguessable}.invalid`,
};

export const STORED_NAMESPACE = String.fromCharCode(NAMESPACE);

/** Unlike replacing, joining gives one flat string, which is far less work for the garbage collector. */
export function toStored(xml: string): string {
  return xml
    .split(PLACEHOLDER_SITE.baseUrl)
    .join(String.fromCharCode(BASE_URL))
    .split(PLACEHOLDER_SITE.namespace)
    .join(STORED_NAMESPACE);
}

export function toServed(stored: Buffer, site: Site): Buffer {
  const [baseUrl, namespace] = [Buffer.from(site.baseUrl), Buffer.from(site.namespace)];
  const places: number[] = [];
  let size = stored.length;
  for (const [marker, value] of [
    [BASE_URL, baseUrl],
    [NAMESPACE, namespace],
  ] as const) {
    for (let at = stored.indexOf(marker); at >= 0; at = stored.indexOf(marker, at + 1)) {
      places.push(at);
      size += value.length - 1;
    }
  }
  // The bytes are copied to the end once and then moved forward, which allocates nothing more.
  const served = Buffer.allocUnsafe(size);
  const shift = size - stored.length;
  stored.copy(served, shift);
  let read = 0;
  let written = 0;
  for (const place of Uint32Array.from(places).sort()) {
    const value = stored[place] === BASE_URL ? baseUrl : namespace;
    served.copyWithin(written, shift + read, shift + place);
    served.set(value, (written += place - read));
    written += value.length;
    read = place + 1;
  }
  return served;
}
