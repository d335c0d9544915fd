import { isDataField, type MarcRecord } from '../../model/marc.js';
import type { ObjectView } from '../../model/views.js';
import { NAME_TAGS, nameIn } from '../dc/write-mapping.js';
import { orcidOf } from '../marc/identifier-fields.js';

export interface Creator {
  readonly name: string;
  readonly nameType?: 'Personal' | 'Organizational';
  readonly orcid?: string;
  readonly affiliations?: readonly string[];
}

/** From the first place that names any. DataCite demands one, and has a code for "unavailable". */
export function creatorsOf({ object, dublinCore, usedBy }: ObjectView): Creator[] {
  const candidates = [
    authorsIn(object.marc),
    dublinCore
      .filter(([element, name]) => element === 'creator' && name)
      .map(([, name]) => ({ name })),
    ...usedBy.map(({ record }) => authorsIn(record.marc)),
  ];
  return candidates.find((creators) => creators.length > 0) ?? [{ name: '(:unav)' }];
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
