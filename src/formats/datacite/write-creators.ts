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

/** From the first place that names any. DataCite demands one, and has a code for "unavailable". */
export function creatorsOf({ object, dublinCore, usedBy }: ObjectView): Creator[] {
  const { creators: names } = object.info.citation ?? {};
  const cited = Array.isArray(names)
    ? names.filter((name) => typeof name === 'string').filter(Boolean)
    : [];
  const candidates = [
    authorsIn(object.marc),
    dublinCore
      .filter(([element, name]) => element === 'creator' && name)
      .map(([, name]) => ({ name })),
    // A paper that only borrowed the object never replaces those whom its DOI credits.
    ...usedBy
      .map(({ record }) => authorsIn(record.marc))
      .filter((authors) => cited.length === 0 || authors.some(({ name }) => cited.includes(name))),
    cited.map((name) => ({ name })),
  ];
  return candidates.find((creators) => creators.length > 0) ?? [{ name: UNAVAILABLE }];
}

/** What keeps the creators with an object that has a DOI, should it leave its record. */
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
