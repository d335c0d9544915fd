import { collaboration, isCollaboration, type Contributor } from '../marc/common-fields.js';
import { isWebUrl, orcidOf } from '../marc/identifier-fields.js';
import { PLACEHOLDER, type DspaceField } from './fields.js';

const AUTHOR = /^(?:dc\.contributor\.author|dc\.creator(?:\.author)?|dcterms\.creator)$/;
const PERSON =
  /^dc\.contributor\.((?:co-?)?(?:advisor|supervisor)|editor|illustrator|translator|referee|committeemember)$/;
/** The nth value of this field belongs to the nth `dc.contributor.author`. */
const AFFILIATION = 'oairecerif.author.affiliation';
/** DSpace's confidences from "rejected" to "ambiguous": the authority may be someone else's. */
const DOUBTFUL = /^[1-4]00$/;

interface Names {
  readonly contributors: Contributor[];
  /** The fields that say nothing about a name. */
  readonly rest: DspaceField[];
}

/** From DSpace 7, what is copied from a linked person has one authority, such as `virtual::47`. */
function isOfLinkedPerson({ key, authority }: DspaceField): boolean {
  return key.startsWith('person.') && authority?.startsWith('virtual::') === true;
}

/** Most authorities are row numbers of the source, which mean nothing elsewhere. */
function publicAuthority({ authority, confidence = '' }: DspaceField): string | undefined {
  if (DOUBTFUL.test(confidence)) return undefined;
  // One that DSpace has yet to resolve reads `will be generated::orcid::0000-…`.
  return orcidOf(authority?.split('::').at(-1)) ?? (isWebUrl(authority) ? authority : undefined);
}

/** Many installations copy each author into `dc.creator`. Within one field, a name may repeat. */
function withoutCopies(authors: readonly DspaceField[]): DspaceField[] {
  const preferred = authors.filter(({ key }) => key === 'dc.contributor.author');
  const keyOfName = new Map<string, string>();
  return [...new Set([...preferred, ...authors])].filter(({ key, value }) => {
    if (!keyOfName.has(value)) keyOfName.set(value, key);
    return keyOfName.get(value) === key;
  });
}

/** The authors in their order, then the people who have another role. */
export function namesIn(fields: readonly DspaceField[]): Names {
  const authors = fields.filter(({ key }) => AUTHOR.test(key));
  const others = fields.filter(({ key }) => PERSON.test(key));
  const linked = fields.filter(isOfLinkedPerson);
  const listed = fields.filter(({ key }) => key === AFFILIATION);
  const distinct = withoutCopies(authors);
  const affiliations = listed.length === distinct.length ? listed : [];
  const contributors = [...distinct, ...others].map((field, at): Contributor => {
    const role = PERSON.exec(field.key)?.[1];
    if (!role && isCollaboration(field.value)) return collaboration(field.value);
    const ofPerson = (wanted: string): string[] =>
      linked
        .filter(({ key, authority }) => key === wanted && authority === field.authority)
        .map(({ value }) => value);
    // Records that have passed through LA Referencia may end in the ORCID: `Doe, Jane|||0000-…`.
    const [name, appended] = field.value.split('|||');
    const orcids = [field.orcid, appended, ...ofPerson('person.identifier.orcid')].map(orcidOf);
    return {
      name: name === PLACEHOLDER ? undefined : name,
      role,
      identifiers: [publicAuthority(field), ...orcids],
      affiliations: [affiliations[at]?.value ?? [], ofPerson('person.affiliation.name')]
        .flat()
        .filter((affiliation) => affiliation !== PLACEHOLDER),
    };
  });
  const used = new Set([...authors, ...others, ...linked, ...affiliations]);
  return { contributors, rest: fields.filter((field) => !used.has(field)) };
}
