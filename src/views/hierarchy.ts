import { versionOf, type Relation, type StoredObject } from '../model/graph.js';
import type { MoreInfo } from '../model/more-info.js';
import { orderedParts, PART_OF } from '../model/parts.js';
import type { Graph } from '../storage/graph.js';

export type Direction = 'wholes' | 'parts';

/** The stored part relations that lead from an object to its wholes, or to its parts. */
export async function partRelations(
  graph: Graph,
  id: number,
  direction: Direction,
): Promise<Relation[]> {
  const near = direction === 'wholes' ? 'from' : 'to';
  return (await graph.relationsOf(id)).filter(
    (relation) => relation.type === PART_OF && relation[near].objectId === id,
  );
}

export function farEnd({ from, to }: Relation, direction: Direction): number {
  return (direction === 'wholes' ? to : from).objectId;
}

/** These objects and all above or below them, hidden ones too. Loads one level at a time. */
export async function withRelatives(
  graph: Graph,
  ids: Iterable<number>,
  direction: Direction,
): Promise<Set<number>> {
  const found = new Set(ids);
  for (let level = [...found]; level.length > 0;) {
    await graph.loadRelationsOf(level);
    const before = found.size;
    for (const id of level) {
      for (const relation of await partRelations(graph, id, direction))
        found.add(farEnd(relation, direction));
    }
    level = [...found].slice(before);
  }
  return found;
}

/** What one reader may see. */
interface Visibility {
  object(id: number): Promise<StoredObject | undefined>;
  info(info: MoreInfo): MoreInfo;
}

/** Wholes and parts as one reader sees them, in one state of the graph. Deleted ones are left out. */
export class Hierarchy {
  private readonly wholes = new Map<number, readonly StoredObject[]>();

  constructor(
    private readonly graph: Graph,
    private readonly visible: Visibility,
  ) {}

  /** The object's wholes, nearest first. A part of several follows the whole it joined first. */
  async wholesOf(id: number): Promise<readonly StoredObject[]> {
    let wholes = this.wholes.get(id);
    if (!wholes) {
      const [first] = await this.visibleRelations(id, 'wholes');
      const whole = first && (await this.visible.object(first.to.objectId));
      wholes = whole ? [whole, ...(await this.wholesOf(whole.id))] : [];
      this.wholes.set(id, wholes);
    }
    return wholes;
  }

  async partsOf(id: number): Promise<number[]> {
    const relations = await this.visibleRelations(id, 'parts');
    return orderedParts(relations.map((one) => ({ ...one, info: this.visible.info(one.info) })));
  }

  private async visibleRelations(id: number, direction: Direction): Promise<Relation[]> {
    const seen: Relation[] = [];
    for (const relation of await partRelations(this.graph, id, direction)) {
      if ((await this.isVisible(relation.from)) && (await this.isVisible(relation.to)))
        seen.push(relation);
    }
    return seen;
  }

  private async isVisible({ objectId, version }: Relation['from']): Promise<boolean> {
    const object = await this.visible.object(objectId);
    return object?.deleted === false && versionOf(object, version) !== undefined;
  }
}
