import { z } from 'zod';
import type { ReadOriginal } from '../../views/originals.js';
import type { JsonOf } from './route.js';

export const ORIGINAL = z
  .object({
    source: z.string(),
    identifier: z.string().describe("The source's own."),
    prefix: z.string(),
    namespace: z.string().nullable(),
    datestamp: z.string().describe('As the source wrote it.'),
    sets: z.array(z.string()).optional().describe("The source's own. They need a token."),
    harvested: z.string().meta({ format: 'date-time' }),
    repaired: z.boolean().describe('It was not well-formed, or its encoding was wrong.'),
    companion: z.boolean().describe('Fetched only to describe a format that has no converter.'),
    waiting: z.boolean().describe('No record shows it yet, as when it waits for review.'),
    xml: z.string().nullable().describe('The element inside `metadata`, if it can be read.'),
    about: z.array(z.string()).describe('The element inside each `about`.'),
    raw: z.string().optional().describe('The whole `record` element. It needs a token.'),
    damage: z.string().nullable().describe('Why its stored text is lost.'),
  })
  .meta({ id: 'Original' });

export function originalJson(original: ReadOriginal): JsonOf<typeof ORIGINAL> {
  const { source, identifier, prefix, namespace = null, datestamp, sets, harvested } = original;
  const { repaired, companion, waiting, xml = null, about, raw, damage = null } = original;
  return {
    ...{ source, identifier, prefix, namespace, datestamp, sets, harvested },
    ...{ repaired, companion, waiting, xml, about: about.map((one) => one.xml), raw, damage },
  };
}

/** No more than OAI-PMH serves of it: neither the source's header nor the provenance that it sent. */
export function publicOriginalJson(original: ReadOriginal): JsonOf<typeof ORIGINAL> {
  const about = original.about.filter(({ name }) => name !== 'provenance');
  const { sets, raw, ...json } = originalJson({ ...original, about });
  return json;
}
