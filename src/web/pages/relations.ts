import { extractions } from '../../formats/marc/served-captions.js';
import { itemPath, versionPath } from '../../model/addresses.js';
import { latestVersion, otherObjectId } from '../../model/graph.js';
import { infoText } from '../../model/more-info.js';
import { PART_OF } from '../../model/parts.js';
import type { ObjectView, RelationView } from '../../model/views.js';
import type { Viewer } from '../../views/viewer.js';
import { cardOf, recordLink, type Card, type Link } from './cards.js';
import { figureNumber } from './item.js';
import type { Visit } from './page.js';
import { drawRelations, type Drawing, type GraphNode } from './relation-graph.js';
import { shorten, typesetter } from './tex.js';

/** The object at the far end of a relation. */
interface Neighbour extends Card {
  readonly relation: RelationView;
  readonly isOutgoing: boolean;
  readonly version: number;
}

const MAX_LISTED = 200;
const MAX_DRAWN_A_SIDE = 6;

/** The relations, keeping only the newest of those that differ in nothing but versions. */
export function newestRelations({ relations }: ObjectView): RelationView[] {
  const byVersion = relations.toSorted(
    (a, b) => a.from.version - b.from.version || a.to.version - b.to.version,
  );
  const newest = new Map(
    byVersion.map((one) => [`${one.from.objectId} ${one.type} ${one.to.objectId}`, one]),
  );
  return [...newest.values()].sort((a, b) => a.id - b.id);
}

export async function neighboursOf(
  visit: Visit,
  viewer: Viewer,
  view: ObjectView,
): Promise<Neighbour[]> {
  const ownId = view.object.id;
  const isOutgoing = ({ from }: RelationView): boolean => from.objectId === ownId;
  const places = new Map(view.parts.map(({ objectId }, at) => [objectId, at + 1]));
  // Parts come last and in order, so that MAX_LISTED cuts off the end of a long book.
  const rank = (one: RelationView): number =>
    isOutgoing(one) ? -1 : ((one.type === PART_OF ? places.get(one.from.objectId) : 0) ?? 0);
  const relations = newestRelations(view)
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_LISTED);
  await viewer.prepare(relations.map((one) => ({ kind: 'object', id: otherObjectId(one, ownId) })));
  const neighbours: Neighbour[] = [];
  for (const relation of relations) {
    const { objectId: id, version } = isOutgoing(relation) ? relation.to : relation.from;
    const other = await viewer.object(id);
    if (!other) continue;
    const isLatest = latestVersion(other.object)?.number === version;
    neighbours.push({
      ...cardOf(visit, other),
      path: isLatest ? itemPath({ kind: 'object', id }) : versionPath(id, version),
      relation,
      isOutgoing: isOutgoing(relation),
      version,
    });
  }
  return neighbours;
}

export function drawNeighbours(
  { language }: Visit,
  centre: Pick<Card, 'kind' | 'title'>,
  neighbours: readonly Neighbour[],
): Drawing[] {
  const { plain } = typesetter();
  const named = ({ kind, title }: typeof centre): GraphNode => ({
    kind,
    title: plain(shorten(title, 200)),
  });
  const side = (isOutgoing: boolean): GraphNode[] =>
    neighbours
      .filter((neighbour) => neighbour.isOutgoing === isOutgoing)
      .slice(0, MAX_DRAWN_A_SIDE)
      .map((neighbour) => ({
        ...named(neighbour),
        kind: `${neighbour.kind} · v${neighbour.version}`,
        path: neighbour.path,
        relation: language.term('relation', neighbour.relation.type),
      }));
  return drawRelations(named(centre), side(false), side(true));
}

/** A record that uses an object, and what its paper says of it. */
interface Appearance extends Link {
  readonly number?: string;
  readonly page?: string;
  readonly caption?: string;
  readonly sentences: readonly string[];
}

export function appearancesOf({ language }: Visit, view: ObjectView): Appearance[] {
  const all = extractions(view.object.id, view.relations);
  return view.usedBy.map(({ record }) => {
    const info = all.find(({ otherRecordIds }) => otherRecordIds.includes(record.id))?.info ?? {};
    return {
      ...recordLink(language, record),
      number: figureNumber(info),
      page: infoText(info, 'figure', 'page'),
      caption: infoText(info, 'figure', 'caption'),
      sentences: [info.figure?.citingSentences].flat().filter((one) => typeof one === 'string'),
    };
  });
}
