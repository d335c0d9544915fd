import { byNewest, validDate } from '../../oai/client/dates.js';
import { isMetadataPrefix } from '../../oai/protocol.js';
import type { Library } from '../core/library.js';
import type { ServedFormat } from '../formats/served.js';
import type { Origin } from '../model/graph.js';
import { originKey } from '../model/match-keys.js';
import { isDeleted, type ItemView } from '../model/views.js';
import type { ItemContent } from '../storage/items.js';
import { DamagedOriginal, loadOriginals, type StoredOriginal } from '../storage/originals.js';
import { loadSourceFormats } from '../storage/source-formats.js';
import type { Sql } from '../storage/sql.js';
import { openOriginal } from '../views/originals.js';
import { writeProvenance } from './provenance.js';
import { keptSet, liveOrigins } from './sets.js';
import { storedOriginal } from './stored-form.js';

// What is served from a source's originals: with `serveOriginals` the XML, and with `keepSets` the sets.

export interface OriginalFormat {
  readonly prefix: string;
  readonly namespace: string;
  readonly schema: string;
  /** Those whose originals are served under the prefix. */
  readonly sources: string[];
}

/** A prefix has one meaning: Sheaf's own, or else that of the first source harvested in it. */
export async function originalFormats(
  { config, formats }: Library,
  sql: Sql,
): Promise<OriginalFormat[]> {
  if (!Object.values(config.sources).some((source) => source.serveOriginals)) return [];
  const byPrefix = new Map<string, OriginalFormat>();
  for (const { source, prefix, namespace, schema } of await loadSourceFormats(sql)) {
    if (!config.sources[source]?.serveOriginals || !namespace || !isMetadataPrefix(prefix))
      continue;
    if (formats.some((own) => own.prefix === prefix)) continue;
    // The protocol demands a schema. A namespace's address is the nearest thing to one.
    const format = byPrefix.get(prefix) ?? {
      prefix,
      namespace,
      schema: schema || namespace,
      sources: [],
    };
    if (format.namespace === namespace) format.sources.push(source);
    byPrefix.set(prefix, format);
  }
  return [...byPrefix.values()];
}

/** Every format that OAI-PMH offers now. */
export async function servedFormats(library: Library): Promise<(ServedFormat | OriginalFormat)[]> {
  return [...library.formats, ...(await originalFormats(library, library.database.sql))];
}

export interface FromOriginals {
  readonly sets: string[];
  /** By prefix, in the stored form. */
  readonly renderings: Map<string, string>;
}

function render(library: Library, origin: Origin, stored: StoredOriginal): string | undefined {
  const {
    xml,
    namespace = '',
    about,
    repaired,
    harvested,
    datestamp,
  } = openOriginal(origin, stored, library.config.limits);
  const [latest, ...earlier] = origin.provenance;
  if (!xml || !latest) return undefined;
  const step = {
    ...latest,
    datestamp: validDate(datestamp, harvested),
    metadataNamespace: namespace,
    harvestDate: harvested,
    altered: repaired,
  };
  const others = about.flatMap((one) => (one.name === 'provenance' ? [] : one.xml));
  return storedOriginal(
    xml,
    others,
    writeProvenance([{ ...origin, provenance: [step, ...earlier] }]),
  );
}

/** A change that waits for review must not show before it is accepted, so what is served stays. */
function add(
  library: Library,
  formats: readonly OriginalFormat[],
  origin: Origin,
  originals: readonly StoredOriginal[],
  served: ItemContent | undefined,
  { sets, renderings }: FromOriginals,
): void {
  const { source } = origin;
  const newest = originals.toSorted(byNewest)[0];
  if (library.config.sources[source]?.keepSets && newest) {
    if (newest.state !== 'waiting') sets.push(...newest.sets.map((spec) => keptSet(source, spec)));
    else sets.push(...(served?.sets ?? []).filter((spec) => spec.startsWith(`source:${source}:`)));
  }
  for (const stored of originals) {
    const { prefix, state } = stored;
    const isServed = formats.some((one) => one.prefix === prefix && one.sources.includes(source));
    if (!isServed || renderings.has(prefix)) continue;
    let xml = served?.renderings.get(prefix);
    try {
      if (state !== 'waiting') xml = render(library, origin, stored);
    } catch (error) {
      // `sheaf verify` reports it. The record must still take other changes.
      if (!(error instanceof DamagedOriginal)) throw error;
    }
    if (xml) renderings.set(prefix, xml);
  }
}

/** For each of these items, what its sources' originals add to it. Without such sources it reads nothing. */
export async function fromOriginals(
  library: Library,
  sql: Sql,
  items: readonly { view: ItemView | undefined; old: ItemContent | undefined }[],
): Promise<(FromOriginals | undefined)[]> {
  const { sources } = library.config;
  const isShown = (name: string): boolean =>
    Boolean(sources[name]?.serveOriginals || sources[name]?.keepSets);
  if (!Object.keys(sources).some(isShown)) return [];
  const keyOf = ({ source, identifier }: Origin): string => originKey(source, identifier);
  const origins = items.map(({ view }) =>
    view && !isDeleted(view) ? liveOrigins(view).filter(({ source }) => isShown(source)) : [],
  );
  const formats = await originalFormats(library, sql);
  const stored = await loadOriginals(sql, origins.flat().map(keyOf), {
    withBodies: formats.length > 0,
  });
  return items.map(({ old }, at) => {
    const found: FromOriginals = { sets: [], renderings: new Map() };
    for (const origin of origins[at] ?? [])
      add(library, formats, origin, stored.get(keyOf(origin)) ?? [], old, found);
    return found;
  });
}
