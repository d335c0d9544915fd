import type { StoredRecord } from '../../model/graph.js';
import { isDataField, type MarcRecord } from '../../model/marc.js';
import type { MoreInfo } from '../../model/more-info.js';
import type { ObjectView } from '../../model/views.js';
import { NAME_TAGS, nameIn } from '../dc/write-mapping.js';
import { orcidOf } from '../marc/identifier-fields.js';

export interface Creator {
  readonly name: string;
  readonly nameType?: 'Personal' | 'Organizational';
  readonly orcid?: string;
  readonly affiliations?: readonly string[];
}

const UNAVAILABLE = '(:unav)';

/** Takes the creators from the first place that names any. DataCite requires at least one. */
export function creatorsOf(view: ObjectView): Creator[] {
  const { object, dublinCore } = view;
  const candidates = [
    authorsIn(object.marc),
    dublinCore
      .filter(([element, name]) => element === 'creator' && name)
      .map(([, name]) => ({ name })),
    ...creditedRecords(view).map(({ marc }) => authorsIn(marc)),
    citedNames(view).map((name) => ({ name })),
  ];
  return candidates.find((creators) => creators.length > 0) ?? [{ name: UNAVAILABLE }];
}

/** The names that `creatorsInfo`, or a cataloguer, stored with the object. */
export function citedNames({ object }: ObjectView): string[] {
  const names = object.info.citation?.creators;
  return Array.isArray(names)
    ? names.filter((name) => typeof name === 'string').filter(Boolean)
    : [];
}

/** The records that use the object. If it has stored creators, only those that share an author. */
export function creditedRecords(view: ObjectView): StoredRecord[] {
  const cited = new Set(citedNames(view));
  return view.usedBy
    .map(({ record }) => record)
    .filter(({ marc }) => cited.size === 0 || authorsIn(marc).some(({ name }) => cited.has(name)));
}

/** MoreInfo that stores the creators on the object, so its DOI keeps them if it leaves its record. */
export function creatorsInfo(view: ObjectView): MoreInfo | undefined {
  const creators = creatorsOf(view).map(({ name }) => name);
  return creators[0] === UNAVAILABLE ? undefined : { citation: { creators } };
}

function authorsIn(marc: MarcRecord | undefined): Creator[] {
  return (marc?.fields ?? []).flatMap((field): Creator[] => {
    if (!isDataField(field) || !NAME_TAGS.includes(field.tag)) return [];
    const { name, isAuthor } = nameIn(field);
    if (!name || !isAuthor) return [];
    const valuesOf = (codes: string): string[] =>
      field.subfields.filter(([code, value]) => value && codes.includes(code)).map(([, v]) => v);
    return [
      {
        name,
        nameType: field.tag[1] === '1' ? 'Organizational' : 'Personal',
        orcid: valuesOf('01ij').map(orcidOf).find(Boolean),
        // INSPIRE has the curated affiliation in `$u`, and the author's own words in `$v`.
        affiliations: valuesOf(valuesOf('u').length > 0 ? 'u' : 'v'),
      },
    ];
  });
}
