import { z } from 'zod';
import { NotFoundError } from '../../lib/errors.js';
import type { ItemRef } from '../../model/graph.js';
import { isDeleted, type ItemView } from '../../model/views.js';
import { idsAfter } from '../../storage/records.js';
import { deleteItems } from '../../upload/deletion.js';
import { look, viewItem } from '../../views/viewer.js';
import { flag } from '../parameters.js';
import { itemJson } from './item-json.js';
import { ITEM } from './item-schemas.js';
import { AFTER, ID, LIMIT, NEXT, nextPage, pageOf } from './paging.js';
import { route, type Call, type Route } from './route.js';
import { REPORT } from './work-schemas.js';

type Kind = ItemRef['kind'];

/** A hidden item gives 404, as if it never existed. A deleted one gives 410, except to a token. */
export async function requireView<K extends Kind>(
  { library, ctx, audience }: Call,
  kind: K,
  id: number,
): Promise<Extract<ItemView, { kind: K }>> {
  const view = await viewItem(library, audience, { kind, id });
  if (!view) throw new NotFoundError(`there is no ${kind} ${id}`);
  if (isDeleted(view) && audience === 'public') ctx.throw(410, `${kind} ${id} was deleted`);
  return view as Extract<ItemView, { kind: K }>;
}

/** The routes that records and objects have alike. */
export function itemRoutes(kind: Kind, noun: string): Route[] {
  return [
    route({
      method: 'get',
      path: `/${kind}s`,
      name: `list${noun}s`,
      summary: `The ${kind}s by number. A page may be short though more follow.`,
      query: { after: AFTER, limit: LIMIT },
      response: z.object({ items: z.array(ITEM), next: NEXT }),
      handle: (call) =>
        look(call.library, call.audience, async (viewer) => {
          const { after, limit } = call.query;
          const rows = await idsAfter(viewer.graph.sql, kind, after, limit + 1);
          const [ids, last] = pageOf(rows, limit);
          await viewer.prepare(ids.map((id) => ({ kind, id })));
          const items = [];
          for (const id of ids) {
            const view = await viewer.item({ kind, id });
            if (view && (call.audience === 'token' || !isDeleted(view)))
              items.push(itemJson(call.library, view));
          }
          return { items, next: nextPage(call, 'after', last) };
        }),
    }),
    route({
      method: 'delete',
      path: `/${kind}s/{id}`,
      name: `delete${noun}`,
      summary: `Marks the ${kind} as deleted. Its data and bytes are kept.`,
      scope: 'write',
      params: { id: ID },
      query: { withFiles: flag.describe('Also withdraws the objects that only this record uses.') },
      response: REPORT,
      async handle(call) {
        const item = { kind, id: call.params.id };
        await requireView(call, kind, item.id);
        return deleteItems(call.library, [item], call.query);
      },
    }),
  ];
}
