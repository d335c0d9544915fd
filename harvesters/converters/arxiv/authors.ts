import {
  collaboration,
  invertedName,
  isCollaboration,
  type Contributor,
} from '../../../src/formats/marc/common-fields.js';

export interface ArxivAuthor {
  readonly keyname?: string;
  readonly forenames?: string;
  readonly suffix?: string;
  readonly affiliations: readonly string[];
}

const GROUP = /\b(?:collaborations?|consortium|team|group)\b/i;
const MAYBE_GROUP = /collaboration|consortium|team|group/i;

/** arXiv splits a collaboration's name like a person's, or files it as an affiliation. */
export function arxivContributors(author: ArxivAuthor): Contributor[] {
  const { keyname, suffix } = author;
  const name = invertedName(keyname, author.forenames, suffix);
  // Nearly every author is just a person's name.
  if (author.affiliations.length === 0 && !MAYBE_GROUP.test(name ?? '')) return [{ name }];
  // As in `CMS Collaboration: A. Name`.
  const [, leading, forenames = author.forenames] =
    /^(.*(?:collaboration|consortium)) ?: ?(.*)$/i.exec(author.forenames ?? '') ?? [];
  const whole = [forenames, keyname].filter(Boolean).join(' ');
  const isMembership = (affiliation: string): boolean =>
    /^(?:for|on behalf of) the /i.test(affiliation) ||
    (isCollaboration(affiliation) && /collaborations?$/i.test(affiliation));
  const affiliations = author.affiliations.filter((affiliation) => !isMembership(affiliation));
  return [
    collaboration(leading),
    GROUP.test(whole)
      ? collaboration(whole)
      : { name: invertedName(keyname, forenames, suffix), affiliations },
    ...author.affiliations.filter(isMembership).map(collaboration),
  ];
}
