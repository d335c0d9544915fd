import { z } from 'zod';
import { NotFoundError } from '../../lib/errors.js';
import { relationType, versionOf } from '../../model/graph.js';
import { look } from '../../views/viewer.js';
import { objectJson, relationJson, relationsJson, versionJson } from './item-json.js';
import { FILE, OBJECT, RELATION, RELATIONS, VERSION } from './item-schemas.js';
import { itemRoutes, requireView } from './items.js';
import { ID } from './paging.js';
import { route, type Call, type JsonOf } from './route.js';

export const FILE_PLACE = {
  path: '/objects/{id}/versions/{version}/files/{name}',
  params: { id: ID, version: ID, name: z.string().describe('With its extension.') },
  query: { subformat: z.string().default('').describe('Such as `icon`.') },
};

export async function findObject(call: Call<{ id: number }>): Promise<JsonOf<typeof OBJECT>> {
  return objectJson(call.library, await requireView(call, 'object', call.params.id));
}

export async function findVersion(
  call: Call<{ id: number; version: number }>,
): Promise<JsonOf<typeof VERSION>> {
  const { id, version: number } = call.params;
  const { object } = await requireView(call, 'object', id);
  const version = versionOf(object, number);
  if (!version) throw new NotFoundError(`object ${id} has no version ${number}`);
  return versionJson(call.library, object, version);
}

export async function findFile(
  call: Call<{ id: number; version: number; name: string }, { subformat: string }>,
): Promise<JsonOf<typeof FILE>> {
  const { id, version, name } = call.params;
  const { files } = await findVersion(call);
  const file = files.find((one) => one.name === name && one.subformat === call.query.subformat);
  if (!file) throw new NotFoundError(`version ${version} of object ${id} has no such file`);
  return file;
}

export function findRelation({
  library,
  audience,
  params: { id },
}: Call<{ id: number }>): Promise<JsonOf<typeof RELATION>> {
  return look(library, audience, async (viewer) => {
    const stored = await viewer.graph.relation(id);
    const from = stored && (await viewer.object(stored.from.objectId));
    const relation = !from?.object.deleted && from?.relations.find((one) => one.id === id);
    if (!relation) throw new NotFoundError(`there is no relation ${id}`);
    return relationJson(relation);
  });
}

export const OBJECT_ROUTES = [
  ...itemRoutes('object', 'Object'),
  route({
    method: 'get',
    path: '/objects/{id}',
    name: 'getObject',
    summary: 'An object, with its versions, files and relations, and the records that use it.',
    params: { id: ID },
    response: OBJECT,
    handle: findObject,
  }),
  route({
    method: 'get',
    path: '/objects/{id}/versions',
    name: 'listVersions',
    summary: "An object's versions, oldest first.",
    params: { id: ID },
    response: z.object({ versions: z.array(VERSION) }),
    handle: async (call) => ({ versions: (await findObject(call)).versions }),
  }),
  route({
    method: 'get',
    path: '/objects/{id}/versions/{version}',
    name: 'getVersion',
    summary: 'One version.',
    params: { id: ID, version: ID },
    response: VERSION,
    handle: findVersion,
  }),
  route({
    method: 'get',
    path: '/objects/{id}/versions/{version}/files',
    name: 'listFiles',
    summary: "A version's files.",
    params: { id: ID, version: ID },
    response: z.object({ files: z.array(FILE) }),
    handle: async (call) => ({ files: (await findVersion(call)).files }),
  }),
  route({
    method: 'get',
    ...FILE_PLACE,
    name: 'getFile',
    summary: "A file's description. Its `url` has the bytes.",
    response: FILE,
    handle: findFile,
  }),
  route({
    method: 'get',
    path: '/objects/{id}/relations',
    name: 'listRelations',
    summary: 'The relations that end at an object, and those that start from it.',
    params: { id: ID },
    query: { type: z.string().optional().describe('Only those of this type.') },
    response: RELATIONS,
    async handle(call) {
      const view = await requireView(call, 'object', call.params.id);
      const { type } = call.query;
      const relations = view.relations.filter((one) => !type || one.type === relationType(type));
      return relationsJson({ ...view, relations });
    },
  }),
  route({
    method: 'get',
    path: '/relations/{id}',
    name: 'getRelation',
    summary: 'One relation.',
    params: { id: ID },
    response: RELATION,
    handle: findRelation,
  }),
];
