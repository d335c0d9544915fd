import { hash } from 'node:crypto';
import type { ItemRef } from '../../model/graph.js';

const LONGEST_PLAIN = 48;
const [START_KEPT, END_KEPT] = [30, 40];
/** Windows keeps these for devices, with any extension. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/** Which letters are capitals, as a hexadecimal number whose lowest bit is the first letter. */
function capitalsOf(text: string): string {
  const bits = [...text].map((letter) => (/[A-Z]/.test(letter) ? '1' : '0'));
  return BigInt(`0b${bits.reverse().join('')}`).toString(16);
}

/**
 * A name that Linux, macOS and Windows all accept, and that no other text gets, even where case and
 * Unicode form are ignored. Folders of earlier exports are updated by it, so it must never change.
 */
export function safeName(text: string): string {
  if (/^\w([\w.-]*\w)?$/.test(text) && text.length <= LONGEST_PLAIN && !DEVICE.test(text))
    return /[A-Z]/.test(text) ? `${text}+${capitalsOf(text)}` : text;
  const readable = text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w.-]+|\.{2,}|^[.-]/g, '_');
  // Identifiers of one source tend to differ at their ends.
  const short =
    readable.length > START_KEPT + END_KEPT
      ? `${readable.slice(0, START_KEPT)}_${readable.slice(-END_KEPT)}`
      : readable;
  // In UTF-8 every unpaired surrogate would become the same bytes.
  const digest = hash('sha256', Buffer.from(text, 'utf16le')).slice(0, 20);
  return `${DEVICE.test(short) ? '_' : ''}${short}+${digest}`;
}

/** `record-12.oai_dc.xml`, or without a prefix `record-12.json`. */
export function itemFile({ kind, id }: ItemRef, prefix?: string): string {
  return `${kind}-${id}.${prefix === undefined ? 'json' : `${safeName(prefix)}.xml`}`;
}

export function originalFile(
  source: string,
  prefix: string,
  identifier: string,
  extension: 'xml' | 'json',
): string {
  return `${[source, prefix, identifier].map(safeName).join('/')}.${extension}`;
}
