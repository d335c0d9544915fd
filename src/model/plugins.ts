import type { Site } from './addresses.js';
import type { StoredObject } from './graph.js';
import type { ItemView, ObjectView } from './views.js';

/** A format that OAI-PMH serves. */
export interface MetadataFormat {
  readonly prefix: string;
  readonly namespace: string;
  readonly schema: string;
  /**
   * One XML element that declares its own namespaces, or `undefined` when the item has no such
   * form. It runs when the item changes and its result is stored, so it must depend on its
   * arguments alone, and copy the two values of `site` into the result as they are.
   */
  render(item: ItemView, site: Site): string | undefined;
  /** Raise it when `render` changes, and the stored items are rendered again. */
  readonly revision?: number;
}

/** What an object type shows on the object's page, beside its versions and relations. */
export interface ObjectDisplay {
  /** How to preview the latest version's files. */
  readonly preview?: 'image' | 'table' | 'text' | 'audio' | 'video';
  readonly facts?: readonly (readonly [label: string, value: string])[];
}

export interface ObjectType {
  /** Letters, digits, `-` and `_`: it becomes the set `objects:NAME`. */
  readonly name: string;
  /** The attachment roles that make a new object one of this type. */
  readonly roles?: readonly string[];
  /** MARC leader position 6 of its short record. Default: `m`, a computer file. */
  readonly marcType?: string;
  /** Its term in the DCMI Type Vocabulary, which is also DataCite's general resource type. */
  readonly dcmiType?: string;
  /** The reasons to refuse the object; none when it is fine. */
  validate?(object: StoredObject): string[];
  /** Used when the object has no title of its own. The last resort is its name. */
  title?(item: Pick<ObjectView, 'object' | 'usedBy' | 'relations'>): string | undefined;
  view?(item: ObjectView): ObjectDisplay;
}
