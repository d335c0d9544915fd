import { compileRules, type Candidate, type MembershipRules } from './collection-rules.js';
import type { Localised } from './languages.js';
import { parentSpec, withAncestors } from './set-specs.js';
import type { Template } from './templates.js';

/** What the configuration, the API or the command line says of one collection. */
export interface CollectionDefinition extends MembershipRules {
  readonly name?: Localised;
  readonly description?: Localised;
  readonly rights?: Localised;
  /** Uploads that add or change a member wait for a reviewer. */
  readonly review?: boolean;
  /** By object type. */
  readonly templates?: Readonly<Record<string, Template>>;
}

/** A collection with all that it inherits. It is also the OAI set of the same `spec`. */
export interface Collection {
  readonly spec: string;
  readonly name: Localised;
  readonly description?: Localised;
  readonly rights?: Localised;
  readonly review: boolean;
  readonly templates: ReadonlyMap<string, Template>;
  readonly parent?: string;
  readonly children: readonly string[];
  /** `implied`: nothing defines it, but it has a child. */
  readonly origin: 'configuration' | 'stored' | 'implied';
  /** As it was given, without what it inherits. */
  readonly definition: CollectionDefinition;
}

/** All the collections of a library at one moment. */
export interface Collections {
  /** By spec, in order, so each comes after its parent. */
  readonly bySpec: ReadonlyMap<string, Collection>;
  /** The object types that some template describes. */
  readonly types: ReadonlySet<string>;
  readonly hasReview: boolean;
  /** The specs of the collections whose own rules the item matches. */
  matching(candidate: Candidate): string[];
}

export type Definitions = Iterable<readonly [spec: string, definition: CollectionDefinition]>;

type Defined = Pick<Collection, 'origin' | 'definition'>;
const IMPLIED: Defined = { origin: 'implied', definition: {} };

/** If a spec is both configured and stored, the configuration wins. */
export function resolveCollections(configured: Definitions, stored: Definitions): Collections {
  const defined = new Map<string, Defined>();
  for (const [spec, definition] of stored) defined.set(spec, { origin: 'stored', definition });
  for (const [spec, definition] of configured)
    defined.set(spec, { origin: 'configuration', definition });
  const bySpec = new Map<string, Collection & { children: string[] }>();
  for (const spec of withAncestors(defined.keys())) {
    const { origin, definition } = defined.get(spec) ?? IMPLIED;
    const parent = bySpec.get(parentSpec(spec) ?? '');
    parent?.children.push(spec);
    bySpec.set(spec, {
      spec,
      name: definition.name ?? spec,
      description: definition.description ?? parent?.description,
      rights: definition.rights ?? parent?.rights,
      review: definition.review ?? parent?.review ?? false,
      templates: new Map([
        ...(parent?.templates ?? []),
        ...Object.entries(definition.templates ?? {}),
      ]),
      parent: parent?.spec,
      children: [],
      origin,
      definition,
    });
  }
  const all = [...bySpec.values()];
  return {
    bySpec,
    types: new Set(all.flatMap(({ templates }) => [...templates.keys()])),
    hasReview: all.some(({ review }) => review),
    matching: compileRules(all.map(({ spec, definition }) => [spec, definition])),
  };
}

export function collectionsNamed({ bySpec }: Collections, specs: readonly string[]): Collection[] {
  return specs.flatMap((spec) => bySpec.get(spec) ?? []);
}
