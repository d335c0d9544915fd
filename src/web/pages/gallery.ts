import { extractions } from '../../formats/marc/served-captions.js';
import { groupBy } from '../../lib/plain-data.js';
import { infoText } from '../../model/more-info.js';
import type { AttachmentView, RecordView } from '../../model/views.js';
import { asPanels, cardOf, type Card } from './cards.js';
import { figureNumber } from './item.js';
import type { Visit } from './page.js';

/** A figure with the number and caption that it has in one record. */
interface Placed extends Card {
  readonly index: number;
  /** The figure that it is a panel of. */
  readonly whole?: AttachmentView;
}

type Attached = ReadonlyMap<number, AttachmentView>;

function placed(visit: Visit, attached: Attached, { objectId, view }: AttachmentView): Placed {
  const here = extractions(objectId, view.relations).find(({ to }) => attached.has(to.objectId));
  const info = here?.info ?? {};
  const card = cardOf(visit, view);
  const number = figureNumber(info);
  const [whole] = view.relations.flatMap(({ type, from, to }) =>
    type === 'is_subfigure_of' && from.objectId === objectId
      ? (attached.get(to.objectId) ?? [])
      : [],
  );
  return {
    ...card,
    title: infoText(info, 'figure', 'caption') || card.title,
    kind: number ? visit.language.say('item.figureNumber', { number }) : card.kind,
    index: Number(infoText(info, 'figure', 'index')) + 1 || Number.MAX_VALUE,
    whole,
  };
}

/** A record's figures in the paper's order. Panels share a caption, which only the first shows. */
export function galleryOf(
  visit: Visit,
  { attachments }: RecordView,
  figures: readonly AttachmentView[],
): Card[] {
  const attached = new Map(attachments.map((one) => [one.objectId, one]));
  const cards = figures.map((one) => placed(visit, attached, one));
  cards.sort((a, b) => a.index - b.index);
  return [...groupBy(cards, ({ whole, path }) => whole?.objectId ?? path).values()].flatMap(
    (panels) => {
      const [first] = panels;
      if (!first?.whole) return panels;
      const { title: caption } = placed(visit, attached, first.whole);
      return [first, ...asPanels(visit.language, caption, panels).slice(1)];
    },
  );
}
