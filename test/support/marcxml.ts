import { escapeText } from '../../src/lib/xml/escape.js';

/** One field from a line such as `245__ $a Title $b More` or `001 12`. `$$` is a dollar sign. */
function field(line: string): string {
  const [, tag, indicators, rest] = /^(\w{3})(\S\S)? (.*)$/s.exec(line)!;
  if (tag.startsWith('00')) return `<controlfield tag="${tag}">${escapeText(rest)}</controlfield>`;
  const [ind1, ind2] = (indicators ?? '__').replaceAll('_', ' ');
  const subfields = ` ${rest}`
    .split(/ \$(?=\w(?: |$))/)
    .slice(1)
    .map(
      (part) =>
        `<subfield code="${part[0]}">${escapeText(part.slice(2).replaceAll('$$', '$'))}</subfield>`,
    );
  return `<datafield tag="${tag}" ind1="${ind1}" ind2="${ind2}">${subfields.join('')}</datafield>`;
}

/** A collection of invented records, each a list of field lines. Each field has a line to itself. */
export function marcxml(...records: string[][]): string {
  const body = records.map((lines) => `<record>\n${lines.map(field).join('\n')}\n</record>\n`);
  return `<collection xmlns="http://www.loc.gov/MARC21/slim">\n${body.join('')}</collection>\n`;
}
