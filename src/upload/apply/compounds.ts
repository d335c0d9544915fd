import { InputError } from '../../lib/errors.js';
import { MAX_LEVELS, orderOf, PART_OF } from '../../model/parts.js';
import type { Graph, GraphChanges } from '../../storage/graph.js';
import { farEnd, partRelations, type Direction } from '../../views/hierarchy.js';

const TOO_DEEP = `a compound object may have ${MAX_LEVELS} levels at most`;

/** Counts the levels from an object, itself included, to the farthest one above or below it. */
function levelCounter(graph: Graph, direction: Direction): (id: number) => Promise<number> {
  const known = new Map<number, number>();
  const count = async (id: number, path: readonly number[]): Promise<number> => {
    let levels = known.get(id);
    if (levels !== undefined) return levels;
    if (path.includes(id))
      throw new InputError(`"${(await graph.object(id))?.name}" would be a part of itself`);
    if (path.length >= MAX_LEVELS) throw new InputError(TOO_DEEP);
    const next = (await partRelations(graph, id, direction)).map((one) => farEnd(one, direction));
    await graph.loadRelationsOf(next);
    levels = 1;
    for (const other of next) levels = Math.max(levels, 1 + (await count(other, [...path, id])));
    known.set(id, levels);
    return levels;
  };
  return (id) => count(id, []);
}

/** Refuses cycles and excessive depth. Code that walks a compound object relies on this. */
export async function checkCompounds(graph: Graph, { relations }: GraphChanges): Promise<void> {
  if (relations.length === 0) return;
  const [above, below] = [levelCounter(graph, 'wholes'), levelCounter(graph, 'parts')];
  for (const { before, after } of relations) {
    if (after?.type !== PART_OF) continue;
    if (after.info.part?.order !== undefined && orderOf(after.info) === undefined)
      throw new InputError(`part.order of an ${PART_OF} relation must be a number`);
    if (before) continue;
    if ((await above(after.to.objectId)) + (await below(after.from.objectId)) > MAX_LEVELS)
      throw new InputError(TOO_DEEP);
  }
}
