import { z } from 'zod';
import { parseMoreInfo } from '../../formats/more-info/parse.js';
import type { InfoOperation } from '../../model/changes.js';
import { submitOrThrow } from '../../upload/pipeline.js';
import { readUtf8 } from '../body.js';
import { MORE_INFO } from './item-schemas.js';
import { FILE_PLACE, findFile, findObject, findRelation, findVersion } from './objects.js';
import { ID } from './paging.js';
import { route, type Call, type JsonOf, type Route, type Values } from './route.js';

interface Found {
  readonly info: JsonOf<typeof MORE_INFO>;
  readonly target: InfoOperation['target'];
}

function infoRoutes<Params extends z.ZodRawShape, Query extends z.ZodRawShape>(
  noun: string,
  place: { path: string; params: Params; query: Query },
  find: (call: Call<Values<Params>, Values<Query>>) => Promise<Found>,
): Route[] {
  const shared = { ...place, path: `${place.path}/info`, response: MORE_INFO };
  return [
    route({
      ...shared,
      method: 'get',
      name: `get${noun}Info`,
      summary: `The ${noun.toLowerCase()}'s MoreInfo. Private namespaces need the scope read.`,
      handle: async (call) => (await find(call)).info,
    }),
    route({
      ...shared,
      method: 'patch',
      name: `merge${noun}Info`,
      summary: 'Merges MoreInfo key by key, and gives the result. `null` deletes a key.',
      scope: 'write',
      streams: {
        required: true,
        content: { 'application/json': { schema: { $ref: '#/components/schemas/MoreInfo' } } },
      },
      async handle(call) {
        const { target } = await find(call);
        const { limits } = call.library.config;
        const info = parseMoreInfo(await readUtf8(call.ctx, limits.recordBytes), limits);
        await submitOrThrow(call.library, [{ operations: [{ op: 'info', target, info }] }]);
        return (await find(call)).info;
      },
    }),
  ];
}

const BY_ID = { params: { id: ID }, query: {} };
const VERSION_PLACE = { path: '/objects/{id}/versions/{version}', params: { id: ID, version: ID } };

export const INFO_ROUTES = [
  ...infoRoutes('Object', { path: '/objects/{id}', ...BY_ID }, async (call) => {
    const { id, info } = await findObject(call);
    return { info, target: { object: { by: 'id', id } } };
  }),
  ...infoRoutes('Version', { ...VERSION_PLACE, query: {} }, async (call) => {
    const { id, version } = call.params;
    const { info } = await findVersion(call);
    return { info, target: { object: { by: 'id', id }, version } };
  }),
  ...infoRoutes('File', FILE_PLACE, async (call) => {
    const { id, version } = call.params;
    const { info, format, subformat } = await findFile(call);
    return { info, target: { object: { by: 'id', id }, version, format, subformat } };
  }),
  ...infoRoutes('Relation', { path: '/relations/{id}', ...BY_ID }, async (call) => {
    const { id, info } = await findRelation(call);
    return { info, target: { relationId: id } };
  }),
];
