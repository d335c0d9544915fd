import { LOCAL_SOURCE, type Origin } from '../model/graph.js';
import type { ItemView } from '../model/views.js';
import type { Repository } from '../repository/repository.js';
import { usedSets } from '../storage/lists.js';

export interface SetDescription {
  readonly spec: string;
  readonly name: string;
  readonly description?: string;
  readonly rights?: string;
}

/** `a:b:c` also puts an item into `a:b` and `a`. */
export function withAncestors(specs: readonly string[]): string[] {
  const all = new Set<string>();
  for (const spec of specs) {
    for (let end = spec.indexOf(':'); end >= 0; end = spec.indexOf(':', end + 1))
      all.add(spec.slice(0, end));
    all.add(spec);
  }
  return [...all].sort();
}

export function withoutAncestors(specs: readonly string[]): string[] {
  return specs.filter((spec) => !specs.some((other) => other.startsWith(`${spec}:`)));
}

export function liveOrigins(view: ItemView): Origin[] {
  const origins = view.kind === 'record' ? view.record.origins : [view.object.origin];
  return origins.filter(
    (origin): origin is Origin => origin?.deleted === false && origin.source !== LOCAL_SOURCE,
  );
}

export function setsOf(view: ItemView): string[] {
  return withAncestors([
    view.kind === 'record' ? 'records' : `objects:${view.object.type}`,
    ...liveOrigins(view).map(({ source }) => `source:${source}`),
  ]);
}

function builtInName(spec: string): string {
  const [family, member] = spec.split(':');
  if (family === 'objects') return member ? `Objects of type ${member}` : 'Objects';
  if (family === 'source') return member ? `Harvested from ${member}` : 'Harvested items';
  return family === 'records' ? 'Bibliographic records' : spec;
}

/** Every set that is defined, or that a header can still name. */
export async function listSets({
  config,
  objectTypes,
  database,
}: Repository): Promise<SetDescription[]> {
  const specs = withAncestors([
    'records',
    ...[...objectTypes.keys()].map((type) => `objects:${type}`),
    ...Object.keys(config.sources).map((name) => `source:${name}`),
    ...(await usedSets(database.sql)),
  ]);
  return specs.map((spec) => ({ spec, name: builtInName(spec) }));
}
