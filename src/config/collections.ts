import { z } from 'zod';
import { marcPlace } from '../model/collection-rules.js';
import type { CollectionDefinition } from '../model/collections.js';
import { relationType } from '../model/graph.js';
import { LANGUAGE_CODE } from '../model/languages.js';
import { BUILT_IN_SETS } from '../model/set-specs.js';
import { DC_ELEMENTS } from '../model/statements.js';
import { MARC_TYPES, VIEWS, type Template } from '../model/templates.js';

const text = z.string().regex(/^[^\0]*$/, 'must hold no NUL');
const isFilled = (map: object): boolean => Object.keys(map).length > 0;

export const localised = z.union(
  [text, z.record(z.string().regex(LANGUAGE_CODE), text).refine(isFilled, 'must not be empty')],
  'must be text, or text by language code, such as { en: Maps, el: Χάρτες }',
);

/** Accepts a single value in place of a list of one. */
function oneOrMore<T extends z.ZodType>(item: T): z.ZodType<z.output<T>[]> {
  const listed = (value: unknown): unknown => (Array.isArray(value) ? value : [value]);
  return z.preprocess(listed, z.array(item).min(1));
}

/** YAML reads a key with nothing after it as null. This takes that as an empty map. */
function orEmpty<T extends z.ZodType>(map: T): z.ZodType<z.output<T>> {
  return z.preprocess((value) => value ?? {}, map);
}

const name = z
  .string()
  .max(100)
  .regex(/^[a-z\d][\w.-]*$/i, 'must start with a letter or digit, and hold only those and . _ -');

const ruleKey = z
  .string()
  .refine(
    (key) => key === 'source' || key === 'type' || marcPlace(key) !== undefined,
    'must be source, type or a place in MARC, such as 980$a, 65017a or "008"',
  );

// YAML reads 003 as 3 and 1.10 as 1.1, so a number would not be the value that was written.
const ruleValue = z.string('must be text; put a number in quotes').trim().min(1);

const rules = oneOrMore(
  z.record(ruleKey, oneOrMore(ruleValue)).refine(isFilled, 'must hold a condition'),
);

const field = z.strictObject({
  label: localised.optional(),
  mandatory: z.boolean().default(false),
  repeatable: z.boolean().default(false),
  indexed: z.boolean().default(true),
  shown: z.boolean().default(true),
  inherited: z.boolean().default(false),
  dc: z.enum(DC_ELEMENTS).optional(),
});

const format = z
  .string()
  .regex(/^\.?\w+(\.\w+)*$/, 'must be an extension, such as svg')
  .transform((given) => given.toLowerCase().replace(/^\.?/, '.'));

export const templateSchema: z.ZodType<Template> = z.strictObject({
  label: localised.optional(),
  dcmiType: z.enum(Object.keys(MARC_TYPES) as NonNullable<Template['dcmiType']>[]).optional(),
  fields: z
    .record(z.string().regex(/^\p{L}[\p{L}\p{N}_.-]*$/u, 'must be one word'), orEmpty(field))
    .default({}),
  files: z
    .record(
      name,
      z.strictObject({ formats: oneOrMore(format), mandatory: z.boolean().default(false) }),
    )
    .optional(),
  relations: z
    .record(text.min(1).transform(relationType), oneOrMore(z.union([z.literal('*'), name])))
    .optional(),
  views: z.array(z.enum(VIEWS)).optional(),
});

const objectType = name.refine((type) => type !== 'record', 'templates are for objects');

export const specSchema = z
  .string()
  .max(200)
  .regex(
    /^[a-z\d][\w.-]*(:[a-z\d][\w.-]*)*$/i,
    'must be words of letters, digits and . _ - joined by colons, such as INSPIRE:HEP',
  )
  .refine(
    (spec) => !BUILT_IN_SETS.includes(spec.toLowerCase().split(':')[0] ?? ''),
    `is reserved: the sets ${BUILT_IN_SETS.join(', ')} and those below them are built in`,
  );

/** Its output is also valid input, so a user can fetch a definition, edit it and put it back. */
export const definitionSchema: z.ZodType<CollectionDefinition> = z.strictObject({
  name: localised.optional(),
  description: localised.optional(),
  rights: localised.optional(),
  match: rules.optional(),
  except: rules.optional(),
  review: z.boolean().optional(),
  templates: z.record(objectType, orEmpty(templateSchema)).optional(),
});

export const collectionsSchema = z.record(specSchema, definitionSchema);
