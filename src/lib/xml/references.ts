import sax from 'sax';
import { dropForbidden } from './escape.js';
import type { Faults } from './faults.js';

const PREDEFINED = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));
const HTML_ENTITIES = sax.parser().ENTITIES;
const REFERENCE = /&(?:#(\d{1,20})|#x([\da-fA-F]{1,20})|([A-Za-z_][\w.-]{0,60}));/y;
/** Java and .NET write a character beyond U+FFFF as two references, one for each surrogate. */
const HALVES = /&#(5[56]\d{3}|x[dD][89abAB]\w\w);&#(5[67]\d{3}|x[dD][c-fC-F]\w\w);/y;

type Resolved = readonly [text: string, length: number];

function joinedHalves(raw: string, at: number): Resolved | undefined {
  HALVES.lastIndex = at;
  const [whole, ...halves] = HALVES.exec(raw) ?? [];
  const text = String.fromCharCode(...halves.map((half) => Number(`0${half}`)));
  return whole && (text.codePointAt(0) ?? 0) > 0xffff ? [text, whole.length] : undefined;
}

function entity(name: string, at: number, faults: Faults): string {
  const predefined = PREDEFINED.get(name);
  if (predefined) return predefined;
  const html: unknown = HTML_ENTITIES[name];
  if (typeof html === 'string') {
    faults.repair(`&${name}; is an entity of HTML, which XML does not have`, at);
    return html;
  }
  faults.repair(`the entity &${name}; is unknown; those of a DTD are never expanded`, at);
  return `&${name};`;
}

function resolve(raw: string, at: number, faults: Faults): Resolved {
  REFERENCE.lastIndex = at;
  const [whole, decimal, hex, name] = REFERENCE.exec(raw) ?? [];
  if (whole === undefined) {
    faults.repair('a bare & must be written as &amp;', at);
    return ['&', 1];
  }
  if (name) return [entity(name, at, faults), whole.length];
  const code = Number(decimal ?? `0x${hex}`);
  const character = code > 0x10ffff ? '' : dropForbidden(String.fromCodePoint(code));
  if (character) return [character, whole.length];
  const joined = joinedHalves(raw, at);
  faults.warn(
    joined
      ? 'a character is written as two surrogate references'
      : `control characters were dropped: ${whole}`,
    at,
  );
  return joined ?? ['', whole.length];
}

/** Text with its character references and XML's five entities replaced. */
export function resolveReferences(raw: string, faults: Faults): string {
  let [text, from] = ['', 0];
  for (let at = raw.indexOf('&'); at >= 0; at = raw.indexOf('&', from)) {
    const [resolved, length] = resolve(raw, at, faults);
    text += raw.slice(from, at) + resolved;
    from = at + length;
  }
  return from === 0 ? raw : text + raw.slice(from);
}

/**
 * Copies a slice, because V8 keeps the whole chunk of input alive for any slice of 13 characters or
 * more. `join` makes one flat string, where `+` would make two for the garbage collector to move.
 */
export function detached(slice: string): string {
  return slice.length < 13 ? slice : [slice.charAt(0), slice.slice(1)].join('');
}
