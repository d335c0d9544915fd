import { validDate } from '../../oai/client/dates.js';
import type { ParsedRecord } from '../../oai/client/record.js';
import { defaultSettings } from '../../src/config/load.js';
import { attribute, child, text, type XmlElement } from '../../src/lib/xml/tree.js';
import { ownItem, parseOaiIdentifier, type Site } from '../../src/model/addresses.js';
import type { Provenance } from '../../src/model/graph.js';
import { shownUrl } from '../../src/upload/files/download.js';
import { comparableUrl } from '../sources/source.js';

const SECRET_NAME = /key|token|secret|pass|pwd|auth|sig|credential|session|user|login|access/i;
/** Twenty or more letters and digits, mixed. */
const SECRET_VALUE = /(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{20}/i;

/** Some servers route by the query, as in `index.php?journal=x&page=oai`. Others take a key in it. */
export function publicBaseUrl(url: string): string {
  const pairs = (/\?([^#]*)/.exec(url)?.[1] ?? '').split('&').filter((pair) => {
    const [name = '', value = ''] = pair.split('=');
    return (
      name && !SECRET_NAME.test(name) && !SECRET_VALUE.test((value || name).replace(/[_-]/g, ''))
    );
  });
  return shownUrl(url) + (pairs.length > 0 ? `?${pairs.join('&')}` : '');
}

function readChain(description: XmlElement | undefined, now: string): Provenance[] {
  const field = (name: string): string | undefined => text(child(description, name));
  const [baseUrl, identifier] = [field('baseURL'), field('identifier')];
  if (!baseUrl || !identifier) return [];
  const harvestDate = validDate(attribute(description, 'harvestDate'), now);
  const step = {
    baseUrl,
    identifier,
    datestamp: validDate(field('datestamp'), harvestDate),
    metadataNamespace: field('metadataNamespace') ?? '',
    harvestDate,
    altered: !/^(false|0)$/.test(attribute(description, 'altered') ?? ''),
  };
  return [step, ...readChain(child(description, 'originDescription'), now)];
}

/** For each place that the source says it has the record from, the harvests, the latest first. */
export function earlierHarvests({ about }: ParsedRecord, now: string): Provenance[][] {
  return about
    .filter(({ name }) => name === 'provenance')
    .map((provenance) => readChain(child(provenance, 'originDescription'), now));
}

const THIS_MACHINE = /^(?:localhost|0\.0\.0\.0|\[::1?\])(?=[:/]|$)/;

const placeOf = (url: string): string => comparableUrl(url).replace(THIS_MACHINE, '127.0.0.1');

export function isEndpointOf(baseUrl: string, url: string): boolean {
  return ['oai', 'oai2d'].some((path) => placeOf(`${baseUrl}/${path}`) === placeOf(url));
}

/** Libraries that have not chosen a namespace all have the same one. */
export function hasChosenNamespace({ namespace }: Site): boolean {
  return namespace !== (defaultSettings().repository as { namespace: string }).namespace;
}

/** Whose record has come back. `likely ours` rests on an address, which another library may have had. */
type Echo = 'theirs' | 'ours' | 'likely ours';

/** Two libraries that harvest each other would pass a record back and forth. This spots its return. */
export function echoTest(
  site: Site,
  addresses: readonly string[],
  sourceUrl: string,
): (record: ParsedRecord, steps: readonly Provenance[]) => Echo | undefined {
  const isChosen = hasChosenNamespace(site);
  return ({ identifier }, steps) => {
    // The source harvested its own record from a third library, and lists the first copy too.
    if (steps.slice(1).some(({ baseUrl }) => placeOf(baseUrl) === placeOf(sourceUrl)))
      return 'theirs';
    const own = steps.filter((step) => ownItem(site.namespace, step.identifier));
    if (own.length === 0) return undefined;
    if (isChosen && parseOaiIdentifier(identifier)?.namespace !== site.namespace) return 'ours';
    const isFromHere = own.some((step) => addresses.some((one) => isEndpointOf(one, step.baseUrl)));
    return isFromHere ? 'likely ours' : undefined;
  };
}
