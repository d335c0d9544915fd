import { z } from 'zod';
import { searchItems } from '../../views/search.js';
import { wholeNumber } from '../parameters.js';
import { itemJson } from './item-json.js';
import { ITEM } from './item-schemas.js';
import { LIMIT, NEXT, nextPage } from './paging.js';
import { route } from './route.js';

const LAST_OFFSET = 100_000;

export const SEARCH_ROUTES = [
  route({
    method: 'get',
    path: '/search',
    name: 'search',
    summary: 'Searches what the public may see, blind to case and accents.',
    query: {
      q: z.string().optional().describe('An item must have all these words.'),
      type: z.string().optional().describe('`record`, or the name of an object type.'),
      collection: z.string().optional().describe('The spec of a collection or another set.'),
      offset: wholeNumber(0, LAST_OFFSET).default(0),
      limit: LIMIT,
    },
    response: z.object({
      total: z.int(),
      isTotalExact: z.boolean().describe('False when counting stopped, and there are more.'),
      items: z.array(ITEM),
      next: NEXT,
    }),
    async handle(call) {
      const { library } = call;
      const { q, ...window } = call.query;
      const { total, isTotalExact, items } = await searchItems(library, { ...window, query: q });
      const end = window.offset + window.limit;
      const hasMore = (end < total || !isTotalExact) && end <= LAST_OFFSET;
      return {
        total,
        isTotalExact,
        items: items.map((view) => itemJson(library, view)),
        next: nextPage(call, 'offset', hasMore ? end : undefined),
      };
    },
  }),
];
