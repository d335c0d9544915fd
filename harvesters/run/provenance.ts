import { readTime, type OaiRecord } from '../../oai/client/elements.js';
import { defaultSettings } from '../../src/config/load.js';
import { parseUtc, utcSeconds } from '../../src/lib/time.js';
import { attribute, child, text, type XmlElement } from '../../src/lib/xml/tree.js';
import { ownItem, parseOaiIdentifier, type Site } from '../../src/model/addresses.js';
import type { Provenance } from '../../src/model/graph.js';
import { comparableUrl } from '../sources/source.js';

/** Provenance is served to others, so its dates must be valid however the source wrote them. */
export function validDate(written: string | undefined, otherwise: string): string {
  if (written !== undefined && parseUtc(written) !== undefined) return written;
  const seconds = readTime(written);
  const repaired = seconds === undefined ? '' : utcSeconds(seconds);
  return parseUtc(repaired) === undefined ? otherwise : repaired;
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
export function earlierHarvests({ about }: OaiRecord, now: string): Provenance[][] {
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
): (record: OaiRecord, steps: readonly Provenance[]) => Echo | undefined {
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
