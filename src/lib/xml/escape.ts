/** Characters that XML 1.0 forbids even as references, and unpaired surrogates. */
export const FORBIDDEN = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\ud800-\udfff]/gu;
const SUSPECT = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\ud800-\udfff]/;
const NEEDS_CARE = /[\0-\x08\x0b-\x1f&<>\ufffe\uffff\ud800-\udfff]/;

const REFERENCES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  // A parser would turn these into other white space.
  '\r': '&#13;',
  '\n': '&#10;',
  '\t': '&#9;',
};
const reference = (character: string): string => REFERENCES[character] ?? character;

export function dropForbidden(text: string): string {
  return SUSPECT.test(text) ? text.replace(FORBIDDEN, '') : text;
}

/** All text goes into XML through here, even with xmlbuilder2, which leaves references alone. */
export function escapeText(text: string): string {
  return NEEDS_CARE.test(text) ? dropForbidden(text).replace(/[&<>\r]/g, reference) : text;
}

export function escapeAttribute(text: string): string {
  return escapeText(text).replace(/["\n\t]/g, reference);
}
