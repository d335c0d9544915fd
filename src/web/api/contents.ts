import { z } from 'zod';
import { NotFoundError } from '../../lib/errors.js';
import { titleIn } from '../../model/parts.js';
import type { Part } from '../../model/views.js';
import { look } from '../../views/viewer.js';
import { requireView } from './items.js';
import { ID } from './paging.js';
import { route, type JsonOf } from './route.js';

const LINK = z.object({ id: z.int(), type: z.string(), title: z.string() }).meta({ id: 'Part' });

type Tree = JsonOf<typeof LINK> & { readonly parts: readonly Tree[] };

const TREE: z.ZodType<Tree> = z
  .object({ ...LINK.shape, parts: z.array(z.lazy(() => TREE)) })
  .meta({ id: 'Contents' });

export const CONTENTS_ROUTE = route({
  method: 'get',
  path: '/objects/{id}/contents',
  name: 'getContents',
  summary: 'The compound object that an object is, or is a part of, and its place there.',
  params: { id: ID },
  query: { language: z.string().default('en').describe('For the titles.') },
  response: z.object({
    contents: TREE.describe('The outermost whole, with all its parts in order.'),
    ancestors: z.array(LINK).describe('From the outermost whole down.'),
    previous: LINK.nullable().describe('The part of the same type before it, in reading order.'),
    next: LINK.nullable(),
  }),
  async handle(call) {
    const { id } = call.params;
    await requireView(call, 'object', id);
    const place = await look(call.library, call.audience, (viewer) => viewer.place(id));
    if (!place) throw new NotFoundError(`object ${id} has no parts, and is a part of nothing`);
    const link = (part: Part): JsonOf<typeof LINK> => ({
      id: part.objectId,
      type: part.type,
      title: titleIn(part, call.query.language),
    });
    const tree = (part: Part): Tree => ({
      ...link(part),
      parts: part.parts.map(tree),
    });
    return {
      contents: tree(place.root),
      ancestors: place.ancestors.map(link),
      previous: place.previous ? link(place.previous) : null,
      next: place.next ? link(place.next) : null,
    };
  },
});
