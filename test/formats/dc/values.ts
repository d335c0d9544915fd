import sax from 'sax';

/**
 * The values of each `dc` element in a response, as `title@en=A title`. They are read with sax
 * alone, so that a fault in Sheaf's reader cannot hide on both sides of a comparison.
 */
export function dcValues(xml: string): string[][] {
  const records: string[][] = [];
  const open: { name: string; language?: string }[] = [];
  let text = '';
  const parser = sax.parser(true);
  const isValue = () => open.at(-2)?.name === 'dc' && open.at(-3)?.name === 'metadata';
  parser.onerror = () => parser.resume();
  parser.ontext = parser.oncdata = (part) => (text += part);
  parser.onopentag = ({ name, attributes }) => {
    const language = (attributes['xml:lang'] as string | undefined) ?? open.at(-1)?.language;
    open.push({ name: name.replace(/^.*:/, ''), language });
    if (open.at(-1)!.name === 'dc' && open.at(-2)?.name === 'metadata') records.push([]);
    if (isValue()) text = '';
  };
  parser.onclosetag = () => {
    const { name, language } = open.at(-1)!;
    if (isValue() && text.trim())
      records.at(-1)!.push(`${name}${language ? `@${language}` : ''}=${text}`);
    open.pop();
  };
  // XML asks a parser to do this, and sax does not.
  parser.write(xml.replace(/\r\n?/g, '\n')).close();
  return records;
}
