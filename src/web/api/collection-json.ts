import { z } from 'zod';
import { definitionSchema, localised, templateSchema } from '../../config/collections.js';
import type { Library } from '../../core/library.js';
import type { Collection } from '../../model/collections.js';
import { fieldPlace, type Template } from '../../model/templates.js';
import type { Audience } from '../../views/viewer.js';
import type { JsonOf } from './route.js';

export const COLLECTION = z
  .object({
    spec: z.string().describe('Also the name of its OAI set.'),
    name: localised,
    description: localised.nullable().describe('Its own, or else inherited.'),
    rights: localised.nullable().describe('Its own, or else inherited.'),
    review: z.boolean().describe('Whether deposits wait for a reviewer.'),
    parent: z.string().nullable(),
    children: z.array(z.string()),
    templates: z.record(z.string(), templateSchema).describe('By object type, inherited ones too.'),
    url: z.string().describe('Its page.'),
    origin: z.enum(['configuration', 'stored', 'implied']),
    definition: definitionSchema.nullable().describe('As it was given. Needs the scope read.'),
  })
  .meta({ id: 'Collection' });

export function collectionJson(
  { site, config }: Library,
  collection: Collection,
  audience: Audience,
): JsonOf<typeof COLLECTION> {
  const { spec, name, review, children, origin } = collection;
  const isSeen = ([field]: [string, unknown]): boolean =>
    audience === 'token' || !config.moreInfo.private.includes(fieldPlace(field)[0]);
  const templates = [...collection.templates].map(([type, template]): [string, Template] => [
    type,
    { ...template, fields: Object.fromEntries(Object.entries(template.fields).filter(isSeen)) },
  ]);
  return {
    spec,
    name,
    description: collection.description ?? null,
    rights: collection.rights ?? null,
    review,
    parent: collection.parent ?? null,
    children,
    templates: Object.fromEntries(templates),
    url: `${site.baseUrl}/collection/${spec}`,
    origin,
    definition: audience === 'token' ? collection.definition : null,
  };
}
