import { titleOf, values } from '../model/marc.js';
import type { LiveRecord } from '../storage/live-records.js';
import { readAuthors, type Authors } from './authors.js';
import { readKeys } from './identifiers.js';
import { readPublication, type Publication } from './publication.js';
import { readTitle, type Title } from './titles.js';

/** What records are compared by. */
export interface Description {
  readonly id: number;
  readonly sources: readonly string[];
  readonly keys: readonly string[];
  readonly title: Title;
  /** Translations, and the titles that other sources gave. */
  readonly otherTitles: readonly Title[];
  readonly authors: Authors;
  readonly publication: Publication;
  readonly abstract: string;
}

export function describe({ id, marc, sources }: LiveRecord): Description {
  return {
    id,
    sources,
    keys: readKeys(marc),
    title: readTitle(titleOf(marc) ?? ''),
    otherTitles: values(marc, '246', 'a').slice(0, 2).map(readTitle),
    authors: readAuthors(marc),
    publication: readPublication(marc),
    abstract: values(marc, '520', 'a')[0]?.slice(0, 1500) ?? '',
  };
}
