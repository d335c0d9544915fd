import { randomInt } from 'node:crypto';
import type { Library } from '../core/library.js';
import { writeDataCite } from '../formats/datacite/write.js';
import { InputError } from '../lib/errors.js';
import { itemPath, versionPath } from '../model/addresses.js';
import { versionOf, type Doi, type StoredObject } from '../model/graph.js';
import { requireVersion } from '../model/versions.js';
import type { ObjectView } from '../model/views.js';
import type { Viewer } from '../views/viewer.js';
import type { Deposit } from './datacite.js';

export interface Target {
  readonly objectId: number;
  /** The version that is to have a DOI. Absent: only the DOIs that the object has are sent. */
  readonly version?: number | 'latest';
}

export interface Plan {
  readonly object: StoredObject;
  /** What the public sees. Absent when the object is withdrawn or hidden. */
  readonly view?: ObjectView;
  /** The DOIs to reserve. */
  readonly fresh: readonly Doi[];
  /** This account's DOIs for the object: those of the versions first, that of the whole last. */
  readonly steps: readonly { readonly doi: Doi; readonly deposit: Deposit }[];
}

/** Crockford's base 32, which omits easily confused letters. */
const SYMBOLS = '0123456789abcdefghjkmnpqrstvwxyz';

/** Random, because a copy of this library has the same object numbers and could overwrite a DOI. */
function randomDoi(prefix: string): string {
  const block = (): string =>
    Array.from({ length: 5 }, () => SYMBOLS[randomInt(SYMBOLS.length)]).join('');
  return `${prefix}/${block()}-${block()}`;
}

export async function planDois(
  library: Library,
  viewer: Viewer,
  prefix: string,
  { objectId, version }: Target,
): Promise<Plan> {
  const object = await viewer.graph.object(objectId);
  if (!object) throw new InputError(`there is no object ${objectId}`);
  if (object.origin) {
    throw new InputError(
      `object ${objectId} mirrors one of the source ${object.origin.source}; register its DOI there`,
    );
  }
  const view = object.deleted ? undefined : await viewer.object(objectId);
  const isOurs = ({ doi }: Doi): boolean => doi.startsWith(`${prefix}/`);
  // A reservation under another prefix can never be completed with this account.
  const known = object.dois.filter((doi) => isOurs(doi) || doi.state === 'registered');
  const fresh: Doi[] = [];
  if (version !== undefined && (view || !known.some(isOurs))) {
    const number = citableVersion(object, view, version);
    const year = new Date(library.clock()).getUTCFullYear();
    const reserved = { state: 'reserved', year } as const;
    const whole = known.find((doi) => doi.version === undefined);
    const stem = whole && isOurs(whole) ? whole.doi : randomDoi(prefix);
    if (!whole) fresh.push({ doi: stem, ...reserved });
    if (known.every((doi) => doi.version !== number))
      fresh.push({ doi: `${stem}.v${number}`, version: number, ...reserved });
  }
  const all = [...known, ...fresh];
  const steps = all
    .filter(isOurs)
    .sort((a, b) => (a.version ?? Infinity) - (b.version ?? Infinity))
    .map((doi) => ({
      doi,
      deposit: depositOf(library, objectId, view && withDois(view, all), doi),
    }));
  return { object, view, fresh, steps };
}

function citableVersion(
  object: StoredObject,
  view: ObjectView | undefined,
  wanted: number | 'latest',
): number {
  if (object.deleted) throw new InputError(`object ${object.id} is deleted`);
  const { number, files } = requireVersion(object, wanted === 'latest' ? undefined : wanted);
  if (object.dois.some(({ version }) => version === number)) return number;
  const name = `version ${number} of object ${object.id}`;
  if (!view || !versionOf(view.object, number))
    throw new InputError(`${name} is hidden, and a DOI would make it known`);
  if (files.some(({ remoteUrl }) => remoteUrl))
    throw new InputError(`${name} has files that are only described here, so it cannot be frozen`);
  return number;
}

/** The view as it will be once DataCite has answered, so that the DOIs name each other. */
function withDois(view: ObjectView, all: readonly Doi[]): ObjectView {
  const dois = all.map((doi): Doi => ({ ...doi, state: 'registered' }));
  return { ...view, object: { ...view.object, dois: dois.filter((doi) => isShown(view, doi)) } };
}

function isShown({ object }: ObjectView, { version }: Doi): boolean {
  return version === undefined || versionOf(object, version) !== undefined;
}

function depositOf(
  { site, config }: Library,
  id: number,
  view: ObjectView | undefined,
  doi: Doi,
): Deposit {
  const path =
    doi.version === undefined ? itemPath({ kind: 'object', id }) : versionPath(id, doi.version);
  const address = { doi: doi.doi, url: site.baseUrl + path };
  if (!view || !isShown(view, doi)) return { ...address, event: 'hide' };
  const xml = writeDataCite(view, site, { publisher: config.repository.name, doi });
  return { ...address, event: 'publish', xml };
}
