import { dataField, type DataField } from '../../model/marc.js';

const MARC_CODES = `afr alb amh ara arm aze baq bel ben bos bul bur cat chi cze dan dut eng epo est
  fin fre geo ger gle glg gre heb hin hrv hun ice ind ita jpn kaz kir kor kur lat lav lit mac mao may
  mlt mon nep nno nob nor per pol por rum rus san slo slv spa srp swa swe tam tel tgk tha tib tur ukr
  urd uzb vie wel yid`.split(/\s+/);

// Intl knows that `ger`, `deu` and `de` are one language.
const shortCode = (code: string): string => new Intl.Locale(code).language;
const BY_SHORT_CODE = new Map(MARC_CODES.map((code) => [shortCode(code), code]));

/** A code such as `de`, `deu` or `de_CH` goes in 041 as MARC's `ger`. Free text goes in 546. */
export function languageField(language: string | undefined): DataField {
  const code = /^([a-z]{2,3})(?:[-_][a-z0-9]+)*$/.exec(language?.toLowerCase() ?? '')?.[1];
  if (!code) return dataField('546', ['a', language]);
  const marcCode = BY_SHORT_CODE.get(shortCode(code));
  return marcCode || code.length === 3
    ? dataField('041', ['a', marcCode ?? code])
    : dataField('041_7', ['a', code], ['2', 'iso639-1']);
}
