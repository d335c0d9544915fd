import { z } from 'zod';
import { marcAt, revisionsOf } from '../../views/revisions.js';
import { marcJson, recordJson } from './item-json.js';
import { MARC, RECORD } from './item-schemas.js';
import { itemRoutes, requireView } from './items.js';
import { ID } from './paging.js';
import { route } from './route.js';

export const RECORD_ROUTES = [
  ...itemRoutes('record', 'Record'),
  route({
    method: 'get',
    path: '/records/{id}',
    name: 'getRecord',
    summary: 'A record, with the objects that are attached to it.',
    params: { id: ID },
    response: RECORD,
    handle: async (call) =>
      recordJson(call.library, await requireView(call, 'record', call.params.id)),
  }),
  // Revisions need a token, since something may have been removed from a record for a reason.
  route({
    method: 'get',
    path: '/records/{id}/revisions',
    name: 'listRevisions',
    summary: 'The 005 of each revision, oldest first. The last is the current one.',
    scope: 'read',
    params: { id: ID },
    response: z.object({ revisions: z.array(z.string()) }),
    async handle(call) {
      const { record } = await requireView(call, 'record', call.params.id);
      return { revisions: await revisionsOf(call.library, record) };
    },
  }),
  route({
    method: 'get',
    path: '/records/{id}/revisions/{revision}',
    name: 'getRevision',
    summary: "A record's fields as they were.",
    scope: 'read',
    params: {
      id: ID,
      revision: z.string().regex(/^\d{14}\.\d$/, 'must be a 005, such as 20260131120000.0'),
    },
    response: z.object({ id: z.int(), revision: z.string(), marc: MARC }),
    async handle(call) {
      const { id, revision } = call.params;
      const { record } = await requireView(call, 'record', id);
      return { id, revision, marc: marcJson(await marcAt(call.library, record, revision)) };
    },
  }),
];
