import { hostField } from '../../../src/formats/marc/common-fields.js';
import type { DataField } from '../../../src/model/marc.js';

const TITLE = String.raw`^(?<title>\D*?[^\d ,])[ ,]*(?:\b[Vv](?:\.|ol\.?|olume) ?)?`;
const VOLUME = String.raw`(?<volume>(?:\b[A-Z])?\d+)(?: ?\((?<issue>\d{1,3})\)|,? (?:[Nn]o\.?|Issue) ?(?<number>\d+))?`;
const YEAR = String.raw`(?<year>(?:19|20)\d\d)`;
const PAGES = String.raw`(?:pp?[. ] ?)?(?<firstPage>[A-Za-z]?\d+)(?:-+(?<lastPage>[A-Za-z]?\d+))?(?:\(R\))?(?![\d.]\d)`;

const STYLES = [
  // Phys.Lett. B741 (2015) 276
  String.raw`${TITLE}${VOLUME},? ?\(${YEAR}\)[,:]? ?(?:[Nn]o\.? ?\d+, )?${PAGES}`,
  // Phys. Rev. D 91, 025010 (2015) and JHEP 1410:101,2014
  String.raw`${TITLE}${VOLUME}[,: ]+${PAGES}[ ,.]+\(?(?:[A-Z][a-z]+\.? )?${YEAR}\b`,
  // Eur. Phys. J. C (2017) 77:856
  String.raw`${TITLE}\(?${YEAR}[).,] (?:Vol\. )?${VOLUME}[,:] ?${PAGES}`,
].map((style) => new RegExp(style));

/** 773 with the reference as written, and its parts when it is in one of the usual styles. */
export function journalReferenceField(reference: string | undefined): DataField {
  const start = reference?.slice(0, 300).replace(/\s/g, ' ') ?? '';
  const parts = STYLES.map((style) => style.exec(start)?.groups).find(Boolean);
  return hostField({ ...parts, issue: parts?.issue ?? parts?.number }, reference);
}
