import { collectionsNamed, type Collections } from './collections.js';
import type { StoredObject } from './graph.js';
import { inEveryLanguage, inLanguage, LANGUAGE_CODE, type Localised } from './languages.js';
import type { Json } from './more-info.js';

/** The five previews of a file, a compound object's table of contents, and the drawn graph. */
export const VIEWS = ['image', 'table', 'text', 'audio', 'video', 'contents', 'relations'] as const;
type ViewName = (typeof VIEWS)[number];

/** The terms of the DCMI Type Vocabulary that a template may use, with their MARC record types. */
export const MARC_TYPES = {
  Collection: 'p',
  Dataset: 'm',
  Image: 'k',
  InteractiveResource: 'm',
  MovingImage: 'g',
  PhysicalObject: 'r',
  Software: 'm',
  Sound: 'i',
  StillImage: 'k',
  Text: 'a',
} as const;

export interface TemplateField {
  readonly label?: Localised;
  readonly mandatory: boolean;
  readonly repeatable: boolean;
  readonly indexed: boolean;
  readonly shown: boolean;
  /** A part without a value takes that of the nearest whole that has one. */
  readonly inherited: boolean;
  /** The Dublin Core element that it is served as. */
  readonly dc?: string;
}

interface ExpectedFile {
  /** With their dots. */
  readonly formats: readonly string[];
  readonly mandatory: boolean;
}

/** What a collection requires of the objects of one type. An absent key requires nothing. */
export interface Template {
  /** What the type is called. */
  readonly label?: Localised;
  readonly dcmiType?: keyof typeof MARC_TYPES;
  readonly fields: Readonly<Record<string, TemplateField>>;
  readonly files?: Readonly<Record<string, ExpectedFile>>;
  /** For each type of outgoing relation, the object types that it may point to, or `*`. */
  readonly relations?: Readonly<Record<string, readonly string[]>>;
  readonly views?: readonly ViewName[];
}

/** A template's field with the values that one object has for it. */
export interface FieldView extends TemplateField {
  readonly name: string;
  readonly values: readonly Localised[];
  /** The whole that the values come from, when they are not the object's own. */
  readonly inheritedFrom?: number;
}

/** The MoreInfo namespace of a field whose name is not `NAMESPACE.KEY`. */
export const FIELDS = 'fields';

export function fieldPlace(name: string): [namespace: string, key: string] {
  const dot = name.indexOf('.');
  return dot < 0 ? [FIELDS, name] : [name.slice(0, dot), name.slice(dot + 1)];
}

/** What is stored for a field, as a list without blanks. */
export function storedValues({ info }: StoredObject, name: string): Json[] {
  const [namespace, key] = fieldPlace(name);
  const keys = Object.hasOwn(info, namespace) ? info[namespace] : undefined;
  const stored = keys && Object.hasOwn(keys, key) ? (keys[key] ?? null) : null;
  return (Array.isArray(stored) ? stored : [stored]).filter((value) => !isBlank(value));
}

function isBlank(value: Json): boolean {
  if (typeof value === 'string') return value.trim() === '';
  return value === null || (typeof value === 'object' && Object.values(value).every(isBlank));
}

/** A value that is text, a number, a truth value, or text by language. */
export function asText(value: Json): Localised | undefined {
  if (value === null || Array.isArray(value)) return undefined;
  if (typeof value !== 'object') return String(value);
  const texts = Object.entries(value).filter(([, text]) => !isBlank(text));
  const isText = (entry: [string, Json]): entry is [string, string] =>
    LANGUAGE_CODE.test(entry[0]) && typeof entry[1] === 'string';
  return texts.every(isText) ? Object.fromEntries(texts) : undefined;
}

/** The templates that these collections have for a type, each once. */
export function templatesFor(
  collections: Collections,
  specs: readonly string[],
  type: string,
): Template[] {
  const all = collectionsNamed(collections, specs).flatMap(
    ({ templates }) => templates.get(type) ?? [],
  );
  return [...new Set(all)];
}

/** The fields that have a value, in the templates' order. `wholes` has the nearest first. */
export function fieldsOf(
  templates: readonly Template[],
  object: StoredObject,
  wholes: readonly StoredObject[],
): FieldView[] {
  const fields = new Map<string, FieldView>();
  for (const [name, field] of templates.flatMap((template) => Object.entries(template.fields))) {
    for (const owner of field.inherited ? [object, ...wholes] : [object]) {
      if (fields.has(name)) break;
      const values = storedValues(owner, name)
        .map(asText)
        .filter((text) => text !== undefined);
      const from = owner === object ? {} : { inheritedFrom: owner.id };
      if (values.length > 0) fields.set(name, { ...field, name, values, ...from });
    }
  }
  return [...fields.values()];
}

export function dublinCoreOf(fields: readonly FieldView[]): [element: string, value: string][] {
  return fields.flatMap(({ dc, values }) => {
    if (dc === undefined) return [];
    // Names are served in one language: a name in two scripts would read as two people.
    const isName = dc === 'creator' || dc === 'contributor';
    const texts = values.flatMap((value) => (isName ? inLanguage(value) : inEveryLanguage(value)));
    return texts.map((text): [string, string] => [dc, text]);
  });
}

/** The first value that is mapped to `title`. */
export function titleField(fields: readonly FieldView[]): Localised | undefined {
  return fields.find(({ dc }) => dc === 'title')?.values[0];
}

/** The `title` field of an object that has no template here, such as a mirrored one. */
export function plainTitle(object: StoredObject): Localised | undefined {
  return asText(storedValues(object, 'title')[0] ?? null);
}

export interface ShownField {
  readonly name: string;
  readonly label: string;
  readonly values: readonly string[];
  readonly inheritedFrom?: number;
}

/** What an object's page lists for a reader of this language. */
export function shownFields(fields: readonly FieldView[], language: string): ShownField[] {
  return fields
    .filter(({ shown }) => shown)
    .map(({ name, label = name, values, inheritedFrom }) => ({
      name,
      label: inLanguage(label, language),
      values: values.map((value) => inLanguage(value, language)),
      inheritedFrom,
    }));
}
