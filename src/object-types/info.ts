import { latestVersion, type StoredObject } from '../model/graph.js';
import { infoText, type Json } from '../model/more-info.js';
import type { ObjectDisplay } from '../model/plugins.js';
import { mediaType } from '../formats/media-types.js';

// What the built-in types share. Each keeps its MoreInfo in the namespace of its own name.

const SHAPES = {
  text: (value: Json) => typeof value === 'string',
  'text or a number': (value: Json) => typeof value === 'string' || typeof value === 'number',
  'a list or a map': (value: Json) => typeof value === 'object',
};

/** The keys that a type knows, each with its label on the page and the shape of its value. */
export type Keys = Readonly<Record<string, readonly [label: string, shape: keyof typeof SHAPES]>>;

export function ownTitle({ info, type }: StoredObject): string | undefined {
  return infoText(info, type, 'title') || undefined;
}

/** Checks the shapes of the type's own keys. Other keys may have any value. */
export function misshapenKeys({ info, type }: StoredObject, keys: Keys): string[] {
  const all: Keys = { title: ['Title', 'text or a number'], ...keys };
  return Object.entries(all).flatMap(([key, [, shape]]) => {
    const value = info[type]?.[key];
    return value === undefined || SHAPES[shape](value) ? [] : `${type}.${key} must be ${shape}`;
  });
}

/** The facts for the object's page. The latest version's MoreInfo overrides the object's. */
export function factsOf(object: StoredObject, keys: Keys): NonNullable<ObjectDisplay['facts']> {
  const known = { ...object.info[object.type], ...latestVersion(object)?.info[object.type] };
  return Object.entries(keys).flatMap(([key, [label]]) => {
    const value = known[key];
    return value === undefined ? [] : [[label, displayText(value)] as const];
  });
}

function displayText(value: Json): string {
  if (value === null || typeof value !== 'object') return String(value);
  const parts = Array.isArray(value)
    ? value.map(displayText)
    : Object.entries(value).map(([key, inner]) => `${key}: ${displayText(inner)}`);
  return parts.join(', ');
}

const PREVIEWS = [
  ['table', /^text\/(csv|tab-separated-values)$/],
  ['image', /^image\/(png|jpeg|gif|webp|svg\+xml)$/],
  ['audio', /^audio\//],
  ['video', /^video\//],
  ['text', /^text\/|^application\/json$/],
] as const;

/** The first kind of preview that suits a main file of the latest version. */
export function previewOf(object: StoredObject): ObjectDisplay['preview'] {
  const files = latestVersion(object)?.files.filter(({ subformat }) => !subformat) ?? [];
  const types = files.map(({ format }) => mediaType(format));
  return PREVIEWS.find(([, suits]) => types.some((type) => suits.test(type)))?.[0];
}

export function fileDescription(object: StoredObject): string | undefined {
  return latestVersion(object)?.files.find(({ description }) => description)?.description;
}
