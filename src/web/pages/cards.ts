import { itemPath } from '../../model/addresses.js';
import type { StoredRecord } from '../../model/graph.js';
import { inLanguage } from '../../model/languages.js';
import { titleOf } from '../../model/marc.js';
import { titleIn } from '../../model/parts.js';
import { itemOf, type ItemView, type ObjectView } from '../../model/views.js';
import { describe, type Name } from './description.js';
import { shownFiles, thumbnailPath } from './files.js';
import type { Language } from './languages.js';
import type { Visit } from './page.js';

export interface Link {
  readonly title: string;
  readonly path: string;
}

/** An item as lists and galleries show it. */
export interface Card extends Link {
  /** Such as `Figure`, in the reader's language. */
  readonly kind: string;
  readonly byline?: string;
  readonly date?: string;
  readonly excerpt?: string;
  readonly thumbnail?: string;
  readonly isRestricted: boolean;
  /** The record that an object belongs to. */
  readonly within?: Link;
}

const NAMED_AUTHORS = 3;

export function recordLink({ say }: Language, { id, marc }: StoredRecord): Link {
  return {
    title: titleOf(marc) ?? say('record.untitled', { id }),
    path: itemPath({ kind: 'record', id }),
  };
}

export function byline({ say }: Language, authors: readonly Name[]): string {
  const names = authors.slice(0, NAMED_AUTHORS + 1).map(({ name }) => name);
  if (names.length <= NAMED_AUTHORS) return names.join('; ');
  return say('item.andOthers', { names: names.slice(0, NAMED_AUTHORS).join('; ') });
}

export function kindOf(language: Language, { template, object }: ObjectView): string {
  const label = template?.label;
  return label ? inLanguage(label, language.code) : language.term('type', object.type);
}

/** A panel's caption starts with its figure's. Cuts that off, leaving what is the panel's own. */
export function asPanels({ say }: Language, caption: string, panels: readonly Card[]): Card[] {
  return panels.map((panel, at) => {
    if (!`${panel.title} `.startsWith(`${caption} `)) return panel;
    const position = say('object.position', { position: at + 1, count: panels.length });
    return { ...panel, title: panel.title.slice(caption.length).trim() || position };
  });
}

export function cardOf({ library, language }: Visit, view: ItemView): Card {
  const { authors, date, abstracts } = describe(view, language.code);
  const common = { byline: byline(language, authors), date, excerpt: abstracts[0] };
  if (view.kind === 'record') {
    return {
      ...common,
      ...recordLink(language, view.record),
      kind: language.term('type', 'record'),
      thumbnail: view.attachments
        .map((attachment) => thumbnailPath(shownFiles(library, attachment.view.object)))
        .find(Boolean),
      isRestricted: false,
    };
  }
  const files = shownFiles(library, view.object);
  const [use] = view.usedBy;
  const within = use && recordLink(language, use.record);
  return {
    ...common,
    title: titleIn(view, language.code),
    path: itemPath(itemOf(view)),
    kind: kindOf(language, view),
    thumbnail: thumbnailPath(files),
    isRestricted: files.some((file) => file.isRestricted),
    within: within?.title === view.title ? undefined : within,
  };
}
