import type { Library } from '../core/library.js';
import type { Collection } from '../model/collections.js';
import type { Origin } from '../model/graph.js';
import { inLanguage } from '../model/languages.js';
import { isLiveSource } from '../model/membership.js';
import { withAncestors } from '../model/set-specs.js';
import type { ItemView } from '../model/views.js';
import { usedSets } from '../storage/lists.js';
import { loadSetNames } from '../storage/source-formats.js';

interface SetDescription {
  readonly spec: string;
  readonly name: string;
  readonly description?: string;
  readonly rights?: string;
}

export function liveOrigins(view: ItemView): Origin[] {
  const origins = view.kind === 'record' ? view.record.origins : [view.object.origin];
  return origins.filter(isLiveSource);
}

/** `kept` are the sources' own sets. */
export function setsOf(view: ItemView, kept: readonly string[] = []): string[] {
  return withAncestors([
    view.kind === 'record' ? 'records' : `objects:${view.object.type}`,
    ...liveOrigins(view).map(({ source }) => `source:${source}`),
    ...view.collections,
    ...kept,
  ]);
}

/** PostgreSQL cannot index long values. */
const MAX_SPEC_LENGTH = 400;

/** `physics:hep-th` of the source `arxiv` is `source:arxiv:physics:hep-th`. */
export function keptSet(source: string, spec: string): string {
  const parts = spec.split(':').map((part) => part.replace(/[^\w\-.!~*'()]/gu, '_') || '_');
  return ['source', source, ...parts].join(':').slice(0, MAX_SPEC_LENGTH).replace(/:$/, '');
}

function builtInName(spec: string): string {
  const [family, member, ...below] = spec.split(':');
  if (below.length > 0 && family === 'source') return `${below.join(':')} at ${member}`;
  if (family === 'objects') return member ? `Objects of type ${member}` : 'Objects';
  if (family === 'source') return member ? `Harvested from ${member}` : 'Harvested items';
  return family === 'records' ? 'Bibliographic records' : spec;
}

function describe({ spec, name, description, rights }: Collection): SetDescription {
  return {
    spec,
    name: inLanguage(name),
    description: description && inLanguage(description),
    rights: rights && inLanguage(rights),
  };
}

/** Every set that is defined, or that a header can still name. */
export async function listSets({
  config,
  objectTypes,
  database,
  collections,
}: Library): Promise<SetDescription[]> {
  const { bySpec, types } = await collections();
  const specs = withAncestors([
    'records',
    ...[...objectTypes.keys(), ...types].map((type) => `objects:${type}`),
    ...Object.keys(config.sources).map((name) => `source:${name}`),
    ...bySpec.keys(),
    ...(await usedSets(database.sql)),
  ]);
  const names = new Map<string, string>();
  for (const [source, { keepSets }] of Object.entries(config.sources)) {
    for (const [spec, name] of keepSets ? await loadSetNames(database.sql, source) : [])
      names.set(keptSet(source, spec), name);
  }
  return specs.map((spec) => {
    const collection = bySpec.get(spec);
    return collection ? describe(collection) : { spec, name: names.get(spec) || builtInName(spec) };
  });
}
