import type { Library } from '../core/library.js';
import type { ServedFormat } from '../formats/served.js';
import { InputError, messageOf } from '../lib/errors.js';
import { dropForbidden } from '../lib/xml/escape.js';
import { readDocument } from '../lib/xml/read.js';
import { isDeleted, itemOf, type ItemView } from '../model/views.js';
import type { ItemContent } from '../storage/items.js';
import type { FromOriginals } from './originals.js';
import { writeProvenance } from './provenance.js';
import { liveOrigins, setsOf } from './sets.js';
import { EMBEDDED, PLACEHOLDER_SITE, toStored } from './stored-form.js';

/** When a plug-in fails or gives broken XML, the item lacks that format and the list stays sound. */
async function renderGuarded(
  library: Library,
  format: ServedFormat,
  view: ItemView,
): Promise<string | undefined> {
  try {
    const rendered = format.render?.(view, PLACEHOLDER_SITE, '');
    if (!rendered) return undefined;
    const xml = dropForbidden(rendered).replace(/^\s*<\?xml\s[^>]*\?>/, '');
    const warn = (fault: string): never => {
      throw new InputError(fault);
    };
    if (/^\s*<!DOCTYPE/.test(xml)) warn('it has a DOCTYPE');
    await readDocument(xml, { warn });
    return xml;
  } catch (error) {
    library.log.error(
      { ...itemOf(view), format: format.prefix },
      `the format failed: ${messageOf(error)}`,
    );
    return undefined;
  }
}

/**
 * What should be served for an item, from its public view. An item that is deleted or hidden stays
 * in the sets that it was in; an object that the public never saw is not served at all.
 */
export async function renderContent(
  library: Library,
  view: ItemView | undefined,
  served: ItemContent | undefined,
  originals: FromOriginals | undefined,
): Promise<ItemContent | undefined> {
  const renderings = new Map<string, string>(originals?.renderings);
  if (!view || isDeleted(view)) {
    const sets = served?.sets ?? (view?.kind === 'record' ? setsOf(view) : undefined);
    return sets && { deleted: true, sets, about: '', renderings };
  }
  for (const format of library.formats) {
    const xml = format.universal
      ? format.render?.(view, PLACEHOLDER_SITE, EMBEDDED)
      : await renderGuarded(library, format, view);
    if (xml) renderings.set(format.prefix, toStored(xml));
  }
  return {
    deleted: false,
    sets: setsOf(view, originals?.sets),
    about: writeProvenance(liveOrigins(view)),
    renderings,
  };
}

export function sameContent(a: ItemContent, b: ItemContent): boolean {
  return (
    a.deleted === b.deleted &&
    a.about === b.about &&
    a.sets.join() === b.sets.join() &&
    a.renderings.size === b.renderings.size &&
    [...a.renderings].every(([prefix, xml]) => b.renderings.get(prefix) === xml)
  );
}
