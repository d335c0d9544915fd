import type { Relation } from '../../model/graph.js';
import { infoText } from '../../model/more-info.js';

/** INSPIRE starts a figure's description with its place among the images, as in `00003 A plot`. */
export function withoutIndex(description: string | undefined): string | undefined {
  return description?.replace(/^\d{5}(?: |$)/, '') || undefined;
}

/** The relations that say where a figure was taken from, those of the newest papers first. */
export function extractions<T extends Relation>(figureId: number, relations: readonly T[]): T[] {
  return relations
    .filter(({ type, from }) => type === 'is_extracted_from' && from.objectId === figureId)
    .sort((a, b) => b.to.version - a.to.version || b.from.version - a.from.version);
}

/** A figure's 856 `$y`. Position and caption come from the relation, as they differ by paper. */
export function figureLabel(extraction: Relation, description?: string): string | undefined {
  const index = infoText(extraction.info, 'figure', 'index');
  const caption = infoText(extraction.info, 'figure', 'caption');
  if (!index || !/^\d+$/.test(index)) return description || caption;
  return [index.padStart(5, '0'), caption || withoutIndex(description)].filter(Boolean).join(' ');
}
