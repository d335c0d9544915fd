import { randomBytes } from 'node:crypto';
import type { ServedFormat } from '../formats/served.js';
import { utcSeconds } from '../lib/time.js';
import { oaiIdentifier, type Site } from '../model/addresses.js';
import type { ItemRef } from '../model/graph.js';
import { withoutAncestors } from '../model/set-specs.js';
import type { Layout, Piece } from '../storage/lists.js';

// The one home of a listed record's XML: what is stored, how the pieces are joined, and what is
// filled in on the way out. docs/stored-form.md follows one record through it.

// Placeholders are characters that XML forbids, so no record's own text can contain them.
const BASE_URL = '\x01';
const NAMESPACE = '\x02';
/** Stands in `mets` for the item's `marcxml`, which is stored only once. */
export const EMBEDDED = '\x03';

const unguessable = randomBytes(8).toString('hex');

/** A format would drop the placeholders as it escapes text, so it renders for this site instead. */
export const PLACEHOLDER_SITE: Site = {
  baseUrl: `http://b${unguessable}.invalid`,
  namespace: `n${unguessable}.invalid`,
};

/** Unlike `replaceAll`, `join` gives one flat string, which is less work for the garbage collector. */
export function toStored(xml: string): string {
  const { baseUrl, namespace } = PLACEHOLDER_SITE;
  return xml.split(baseUrl).join(BASE_URL).split(namespace).join(NAMESPACE);
}

/** What stands inside the item's `header` element. */
export function storedHeader(item: ItemRef, datestamp: number, sets: readonly string[]): string {
  const identifier = `<identifier>${oaiIdentifier(NAMESPACE, item)}</identifier>`;
  const specs = withoutAncestors(sets).map((spec) => `<setSpec>${spec}</setSpec>`);
  return `${identifier}<datestamp>${utcSeconds(datestamp)}</datestamp>${specs.join('')}`;
}

/** An original has `about` containers of its own, so it is stored with all that follows the header. */
export function storedOriginal(xml: string, about: readonly string[], provenance: string): string {
  // An element in no namespace must not fall into that of Sheaf's envelope.
  const kept = (part: string): string =>
    /^<[^\s/>]+(?:\s+[^\s=]+\s*=\s*(?:"[^"]*"|'[^']*'))*?\s+xmlns\s*=/.test(part) ||
    !/<[^\s<>/:!?]+[\s/>]/.test(part)
      ? part
      : part.replace(/^<[^\s/>]+/, '$& xmlns=""');
  const containers = about.map((one) => `<about>${kept(one)}</about>`);
  return ['<metadata>', kept(xml), '</metadata>', provenance, ...containers].join('');
}

/** How the database joins an item's stored pieces into a `record`, or into a bare `header`. */
export function layoutOf(format: ServedFormat, headersOnly = false): Layout {
  const { prefix, storedAs, embeds, isOriginal } = format;
  const header: Piece = { column: 'header' };
  const embedded = embeds === undefined ? undefined : { placeholder: EMBEDDED, prefix: embeds };
  const metadata: Piece = { rendering: storedAs ?? prefix, embedded };
  const record = (head: Piece[], ...rest: Piece[]): Piece[] =>
    headersOnly ? head : ['<record>', ...head, ...rest, '</record>'];
  const deleted = (...more: Piece[]): Piece[] =>
    record(['<header status="deleted">', header, ...more, '</header>']);
  const content: Piece[] = isOriginal
    ? [metadata]
    : ['<metadata>', metadata, '</metadata>', { column: 'about' }];
  return {
    live: record(['<header>', header, '</header>'], ...content),
    deleted: deleted(),
    departed: deleted('<setSpec>', { column: 'spec' }, '</setSpec>'),
  };
}

/** Works on bytes, since decoding a page and encoding it again takes a third off a list's speed. */
function fillPlaceholders(stored: Buffer, site: Site): Buffer {
  const [baseUrl, namespace] = [Buffer.from(site.baseUrl), Buffer.from(site.namespace)];
  const [urlByte, namespaceByte] = [BASE_URL.charCodeAt(0), NAMESPACE.charCodeAt(0)];
  const valueAt = (place: number): Buffer => (stored[place] === urlByte ? baseUrl : namespace);
  const places: number[] = [];
  for (const byte of [urlByte, namespaceByte])
    for (let at = stored.indexOf(byte); at >= 0; at = stored.indexOf(byte, at + 1)) places.push(at);
  // The stored bytes go to the end of the result, and each run between placeholders moves forward.
  const growth = places.reduce((sum, place) => sum + valueAt(place).length - 1, 0);
  const served = Buffer.allocUnsafe(stored.length + growth);
  stored.copy(served, growth);
  let [read, written] = [0, 0];
  for (const place of Uint32Array.from(places).sort()) {
    served.copyWithin(written, growth + read, growth + place);
    served.set(valueAt(place), (written += place - read));
    written += valueAt(place).length;
    read = place + 1;
  }
  return served;
}

/** Joined elements as they are sent. */
export function toServed(stored: Buffer, { finish }: ServedFormat, site: Site): Buffer {
  const xml = fillPlaceholders(stored, site);
  return finish ? Buffer.from(finish(xml.toString())) : xml;
}
