import { z } from 'zod';
import { definitionSchema } from '../../config/collections.js';
import type { ItemRef } from '../../model/graph.js';
import { emptyReport, withOutcomes } from '../../model/report.js';
import {
  deleteCollection,
  putCollection,
  requireCollection,
  setMembership,
} from '../../upload/collections.js';
import { COLLECTION, collectionJson } from './collection-json.js';
import { requireView } from './items.js';
import { ID } from './paging.js';
import { route, type Route } from './route.js';
import { REPORT } from './work-schemas.js';

const SPEC = z.string().describe('Such as `maps` or `maps:aegean`.');
const ONE = { path: '/collections/{spec}', params: { spec: SPEC } };

function memberRoutes(kind: ItemRef['kind'], noun: string): Route[] {
  return [true, false].map((isMember) =>
    route({
      method: isMember ? 'put' : 'delete',
      path: `${ONE.path}/${kind}s/{id}`,
      name: isMember ? `add${noun}ToCollection` : `remove${noun}FromCollection`,
      summary: `${isMember ? 'Puts' : 'Takes'} a stored ${kind} ${isMember ? 'into' : 'out of'} the collection.`,
      scope: 'write',
      params: { spec: SPEC, id: ID },
      response: REPORT,
      async handle(call) {
        const { spec, id } = call.params;
        await requireView(call, kind, id);
        const outcome = await setMembership(call.library, spec, [{ kind, id }], isMember);
        return withOutcomes(emptyReport(), [outcome]);
      },
    }),
  );
}

export const COLLECTION_ROUTES = [
  route({
    method: 'get',
    path: '/collections',
    name: 'listCollections',
    summary: 'All collections, each after its parent.',
    response: z.object({ collections: z.array(COLLECTION) }),
    async handle({ library, audience }) {
      const all = [...(await library.collections()).bySpec.values()];
      return { collections: all.map((one) => collectionJson(library, one, audience)) };
    },
  }),
  route({
    ...ONE,
    method: 'get',
    name: 'getCollection',
    summary: 'One collection, with what it inherits.',
    response: COLLECTION,
    handle: async ({ library, audience, params }) =>
      collectionJson(library, await requireCollection(library, params.spec), audience),
  }),
  route({
    ...ONE,
    method: 'put',
    name: 'putCollection',
    summary: 'Makes a collection or replaces its definition. A reindex then updates its set.',
    scope: 'admin',
    body: definitionSchema,
    response: COLLECTION,
    async handle({ library, audience, params, body }) {
      const { collection } = await putCollection(library, params.spec, () => body);
      return collectionJson(library, collection, audience);
    },
  }),
  route({
    ...ONE,
    method: 'delete',
    name: 'deleteCollection',
    summary: 'Deletes a collection. Its members stay in the library.',
    scope: 'admin',
    response: z.object({ spec: z.string() }),
    async handle({ library, params: { spec } }) {
      await deleteCollection(library, spec);
      return { spec };
    },
  }),
  ...memberRoutes('record', 'Record'),
  ...memberRoutes('object', 'Object'),
];
