import { z } from 'zod';
import type { ItemRef } from '../../model/graph.js';
import { originalsOfItem } from '../../publish/served-originals.js';
import { chooseOriginal, noOriginal } from '../../views/original-choice.js';
import { requireScope } from '../access.js';
import { markAsForeign } from '../send-file.js';
import { requireView } from './items.js';
import { ORIGINAL, originalJson, publicOriginalJson } from './original-json.js';
import { ID } from './paging.js';
import { apiUrl, route, type Route } from './route.js';

const ITEM_ORIGINAL = ORIGINAL.extend({
  served: z.boolean().describe('Whether anyone may read it.'),
  url: z.string().describe('Of its XML.'),
}).meta({ id: 'ItemOriginal' });

const [XML, TEXT] = ['application/xml', 'text/plain'];

function originalRoutes(kind: ItemRef['kind'], noun: string): Route[] {
  return [
    route({
      method: 'get',
      path: `/${kind}s/{id}/originals`,
      name: `list${noun}Originals`,
      summary: `What its sources said of the ${kind}. Without a token, only what is served.`,
      params: { id: ID },
      response: z.object({ originals: z.array(ITEM_ORIGINAL) }),
      async handle(call) {
        const { library, audience, params } = call;
        const all = await originalsOfItem(library, await requireView(call, kind, params.id));
        const shown = all.filter(({ served }) => served || audience === 'token');
        const originals = shown.map((one) => {
          const place = `${encodeURIComponent(one.prefix)}?source=${encodeURIComponent(one.source)}`;
          return {
            ...(audience === 'token' ? originalJson(one) : publicOriginalJson(one)),
            served: one.served,
            url: apiUrl(library, `/${kind}s/${params.id}/originals/${place}`),
          };
        });
        return { originals };
      },
    }),
    route({
      method: 'get',
      path: `/${kind}s/{id}/originals/{prefix}`,
      name: `get${noun}Original`,
      summary:
        "An original's XML, or plain text if it cannot be read. Unless served, it needs a token.",
      params: { id: ID, prefix: z.string() },
      query: { source: z.string().optional().describe('When several sources have this format.') },
      produces: [XML, TEXT],
      response: z.string(),
      async handle(call) {
        const { library, ctx, token, audience } = call;
        const [{ id, prefix }, { source }] = [call.params, call.query];
        const view = await requireView(call, kind, id);
        const all = await originalsOfItem(library, view);
        const shown = all.filter(({ served }) => served || audience === 'token');
        // The public gets the same refusal whether or not there is such an original.
        if (!shown.some((one) => one.prefix === prefix && one.source === (source ?? one.source)))
          requireScope(ctx, token, 'read', 'an original that is not served');
        if (all.length === 0) throw noOriginal(library.config, view);
        const {
          xml,
          raw = '',
          damage,
        } = chooseOriginal(shown, { prefix, source }, `${kind} ${id}`);
        if (damage) ctx.throw(500, damage, { expose: true });
        const [type, extension] = xml === undefined ? [TEXT, 'txt'] : [XML, 'xml'];
        markAsForeign(ctx, type, `${kind}-${id}.${prefix}.${extension}`);
        return xml ?? raw;
      },
    }),
  ];
}

export const ORIGINAL_ROUTES = [
  ...originalRoutes('record', 'Record'),
  ...originalRoutes('object', 'Object'),
];
