import {
  dataField,
  inTagOrder,
  marcRecord,
  type DataField,
  type MarcRecord,
} from '../../model/marc.js';
import { isWebUrl, orcidOf } from './identifier-fields.js';

// Builders of MARC fields, shared by all converters so that they write each field the same way.

export interface Contributor {
  readonly name: string | undefined;
  /** A person, when absent. */
  readonly kind?: 'person' | 'organisation' | 'collaboration' | 'meeting';
  /** Absent for an author. */
  readonly role?: string;
  readonly dates?: string;
  /** ORCIDs in any spelling, and the numbers or URIs of other authorities. */
  readonly identifiers?: readonly (string | undefined)[];
  readonly affiliations?: readonly string[];
}

const NAME_TAG_ENDS = { person: '00', organisation: '102_', meeting: '112_' };

/** The first author is the main entry (1XX); the rest, and all collaborations, are 7XX. */
export function nameFields(contributors: readonly Contributor[]): DataField[] {
  const named = contributors.filter(({ name }) => name);
  const main = named.findIndex(({ role, kind }) => !role && kind !== 'collaboration');
  return named.map(({ name, kind = 'person', role, dates, identifiers, affiliations }, at) => {
    if (kind === 'collaboration') return dataField('710', ['g', name]);
    const spec = (at === main ? '1' : '7') + NAME_TAG_ENDS[kind];
    // A paper can have thousands of authors, most with nothing but a name.
    if (!role && !dates && !identifiers?.length && !affiliations?.length)
      return dataField(spec, ['a', name]);
    const authorities = [...new Set(identifiers)].map((id) => {
      const orcid = orcidOf(id);
      return orcid ? (['j', `ORCID:${orcid}`] as const) : (['0', id] as const);
    });
    return dataField(
      spec,
      ['a', name],
      ['d', dates],
      [kind === 'meeting' ? 'j' : 'e', role],
      ...authorities,
      ...[...new Set(affiliations)].map((affiliation) => ['v', affiliation] as const),
    );
  });
}

/** `Family, Given, Suffix`, leaving out the parts that are missing. */
export function invertedName(...parts: (string | undefined)[]): string | undefined {
  return parts.filter(Boolean).join(', ') || undefined;
}

export function isCollaboration(name: string | undefined): boolean {
  return /\bcollaborations?\b/i.test(name ?? '');
}

/** `for the ATLAS Collaboration` is catalogued as `ATLAS`. */
export function collaboration(name: string | undefined): Contributor {
  const bare = name
    ?.replace(/\s/g, ' ')
    .replace(/^(?:(?:for|on behalf of) )?(?:the )?/i, '')
    .replace(/ collaborations?\.?$/i, '');
  return { name: bare, kind: 'collaboration' };
}

export interface Title {
  readonly title: string | undefined;
  readonly subtitle?: string;
  readonly partNumber?: string;
  readonly partName?: string;
}

/** The first title goes in 245 and the others in 246. */
export function titleFields(titles: readonly Title[]): DataField[] {
  return titles
    .filter(({ title }) => title)
    .map(({ title, subtitle, partNumber, partName }, at) =>
      dataField(
        at === 0 ? '245' : '246',
        ['a', title],
        ['b', subtitle],
        ['n', partNumber],
        ['p', partName],
      ),
    );
}

/** One field for each value, which goes in `$a`. */
export function fieldsOf(spec: string, values: readonly (string | undefined)[]): DataField[] {
  return values.map((value) => dataField(spec, ['a', value]));
}

/** A term of a named scheme is 650, and a free keyword 653. */
export function subjectField(term: string | undefined, scheme?: string): DataField {
  return term && scheme
    ? dataField('65017', ['a', term], ['2', scheme])
    : dataField('6531_', ['a', term]);
}

export function genreField(term: string | undefined): DataField {
  return dataField('655_4', ['a', term]);
}

/** A date other than that of publication, such as `received`. */
export function eventDateField(event: string, date: string | undefined): DataField {
  return dataField('500', [
    'a',
    date && `${event.charAt(0).toUpperCase()}${event.slice(1)}: ${date}`,
  ]);
}

/** 540. A statement that is just a URL goes in `$u` rather than `$a`. */
export function licenceField(statement: string | undefined, url?: string): DataField {
  const address = url ?? (isWebUrl(statement) ? statement : undefined);
  return dataField('540', ['a', statement === address ? undefined : statement], ['u', address]);
}

/** OpenAIRE's access levels come in the same element as licences, but go to 506. */
export function rightsField(statement: string | undefined, url?: string): DataField {
  const level = [url, statement].find((value) => value?.startsWith('info:eu-repo/semantics/'));
  return level ? dataField('506', ['a', level]) : licenceField(statement, url);
}

interface Host {
  readonly title?: string;
  readonly volume?: string;
  readonly issue?: string;
  readonly year?: string;
  readonly firstPage?: string;
  readonly lastPage?: string;
}

/** 773: the journal or book that contains the work, in INSPIRE's subfields. */
export function hostField(host: Host, reference?: string): DataField {
  const pages = [...new Set([host.firstPage, host.lastPage])].filter(Boolean).join('-');
  return dataField(
    '773',
    ['p', host.title],
    ['v', host.volume],
    ['n', host.issue],
    ['y', host.year],
    ['c', pages],
    ['x', reference],
  );
}

export function yearOf(date: string | undefined): string | undefined {
  return /\b\d{4}\b/.exec(date ?? '')?.[0];
}

// Leader positions 06 and 07, by words in the name of a type. The first row that fits counts.
const KINDS: readonly (readonly [RegExp, string])[] = [
  [/data ?set|software|multimedia|workflow|notebook|interactive|^model$/i, 'mm'],
  [/article|preprint|data ?paper/i, 'ab'],
  [/chapter|book ?(part|section)|conference ?(paper|object)/i, 'aa'],
  [/moving ?image|video|audiovisual|\bfilm/i, 'gm'],
  [/image|photo|figure/i, 'km'],
  [/cartographic|\bmaps?\b/i, 'em'],
  [/notated music/i, 'cm'],
  [/recording-musical/i, 'jm'],
  [/sound|audio/i, 'im'],
  [/physical ?object|three dimensional/i, 'rm'],
  [/mixed material|^collection$/i, 'pc'],
  [/serial|^journal$|periodical/i, 'as'],
  [/text|book|thesis|dissertation|report|paper/i, 'am'],
];

/** A leader for these resource types, in any vocabulary; `undefined` if no type is recognised. */
export function leaderFor(...types: (string | undefined)[]): string | undefined {
  const kind = KINDS.find(([words]) => types.some((type) => type && words.test(type)))?.[1];
  return kind && `00000n${kind} a2200000uu 4500`;
}

/** Sorts by tag and drops empty or repeated fields. A 700 may repeat: authors can share a name. */
export function tidyRecord(fields: readonly DataField[], leader?: string): MarcRecord {
  const distinct: DataField[] = [];
  const filled = fields.filter(({ subfields }) => subfields.length > 0);
  // By content, each field's place. Most tags have one field, and need no key.
  const places = new Map<string, number>();
  const sorted = inTagOrder(filled) as readonly DataField[];
  for (const [at, field] of sorted.entries()) {
    const { tag } = field;
    if (tag === '700' || (sorted[at - 1]?.tag !== tag && sorted[at + 1]?.tag !== tag))
      distinct.push(field);
    else {
      let key = tag;
      for (const [code, value] of field.subfields) key += `,${code},${value}`;
      const place = places.get(key) ?? distinct.length;
      places.set(key, place);
      distinct[place] = field;
    }
  }
  return marcRecord(distinct, leader);
}
