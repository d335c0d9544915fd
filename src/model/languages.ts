/** One text for all readers, or one for each language code. */
export type Localised = string | Readonly<Record<string, string>>;

/** The text in this language, or else in English, or else the first. */
export function inLanguage(text: Localised, language = 'en'): string {
  if (typeof text === 'string') return text;
  const code = [language, language.split('-')[0] ?? '', 'en'].find((one) =>
    Object.hasOwn(text, one),
  );
  return (code === undefined ? Object.values(text)[0] : text[code]) ?? '';
}

export function inEveryLanguage(text: Localised): string[] {
  return typeof text === 'string' ? [text] : [...new Set(Object.values(text))];
}

export const LANGUAGE_CODE = /^[a-z]{2,3}(-[A-Za-z\d]{2,8})*$/;
