import { isDeepStrictEqual } from 'node:util';
import { versionOf } from '../../model/graph.js';
import {
  accessOf,
  EXTRACTION,
  inherit,
  inheritanceInfo,
  isExtraction,
} from '../../model/inherited-access.js';
import { changeVersion } from '../../model/versions.js';
import type { Graph, GraphChanges } from '../../storage/graph.js';

/** Passes a change in a full text's access on to the figures that were extracted from it. */
export async function passOnAccess(graph: Graph, { objects }: GraphChanges): Promise<void> {
  for (const { before, after: paper } of objects) {
    const changed = paper.versions.filter((version) => {
      const old = before && versionOf(before, version.number);
      return (
        old && version.files.length > 0 && !isDeepStrictEqual(accessOf(old), accessOf(version))
      );
    });
    if (changed.length === 0) continue;
    // A figure that is in several versions of the paper follows the newest.
    const newest = new Map(
      (await graph.relationsOf(paper.id))
        .filter((relation) => relation.to.objectId === paper.id && isExtraction(relation))
        .sort((a, b) => a.to.version - b.to.version)
        .map((relation) => [`${relation.from.objectId}/${relation.from.version}`, relation]),
    );
    for (const { from, to } of newest.values()) {
      const text = changed.find(({ number }) => number === to.version);
      const figure = await graph.object(from.objectId);
      const drawing = figure && versionOf(figure, from.version);
      if (!text || !figure || figure.origin || !drawing?.info[EXTRACTION]) continue;
      const access = accessOf(text);
      const files = drawing.files.map((file) => ({
        format: file.format,
        subformat: file.subformat,
        ...inherit(access, drawing, file),
      }));
      const info = { [EXTRACTION]: inheritanceInfo(access) };
      graph.putObject(changeVersion(figure, drawing.number, files, info));
    }
  }
}
