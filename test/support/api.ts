import { expect } from 'chai';
import { z } from 'zod';
import { TASK_HANDLERS } from '../../src/app/background.js';
import type { Settings } from '../../src/config/load.js';
import { createToken, type Scope } from '../../src/storage/tokens.js';
import { runInForeground } from '../../src/tasks/queue.js';
import type { Engine } from './databases.js';
import { marcxml } from './marcxml.js';
import { openLibrary, type Library } from './repository.js';

export async function makeToken({ repository }: Library, ...scopes: Scope[]) {
  return (await repository.database.write(({ sql }) => createToken(sql, 'test', scopes, 1))).secret;
}

export const bearer = (token?: string): Record<string, string> =>
  token ? { authorization: `Bearer ${token}` } : {};

/** Records as the part `file`, with other files and fields after it. */
export function uploadForm(
  records: string | string[][],
  files: Record<string, string | Buffer> = {},
  fields: Record<string, string> = {},
) {
  const form = new FormData();
  form.append('file', new Blob([Array.isArray(records) ? marcxml(...records) : records]), 'in.xml');
  for (const [name, content] of Object.entries(files))
    form.append('files', new Blob([content]), name);
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  return form;
}

/** The document lets objects grow. Here a key that it does not describe is a fault. */
function closed(schema: unknown): any {
  return JSON.parse(
    JSON.stringify(schema).replaceAll('#/components/schemas/', '#/$defs/'),
    (_, value) =>
      value?.type === 'object' && value.properties
        ? { additionalProperties: false, ...value }
        : value,
  );
}

export type Api = Awaited<ReturnType<typeof openApi>>;

/** A library with a token of each scope, and a client that holds every answer against OpenAPI. */
export async function openApi(engine: Engine = 'SQLite', settings: Settings = {}) {
  const library = await openLibrary(engine, settings);
  const document: any = await (await library.get('/api/v1/openapi.json')).json();
  const operations = Object.entries<any>(document.paths).flatMap(([path, methods]) =>
    Object.entries<any>(methods).map(([method, operation]) => ({
      ...operation,
      method: method.toUpperCase(),
      path,
      pattern: new RegExp(`^${path.replace(/\{\w+\}/g, '[^/?]+')}(\\?|$)`),
    })),
  );
  const succeeded = new Set<string>();

  /** `line` is such as `GET /records/1`. A plain object is sent as JSON. */
  async function call(line: string, token?: string, body?: unknown) {
    const [method, path] = line.split(' ');
    const isJson = body?.constructor === Object;
    const response = await library.get(`/api/v1${path}`, {
      method,
      headers: bearer(token),
      body: (isJson ? JSON.stringify(body) : body) as RequestInit['body'],
    });
    const type = response.headers.get('content-type')!.split(';')[0];
    const text = await response.text();
    const json: any = type === 'application/json' ? JSON.parse(text) : undefined;
    const operation = operations.find((one) => one.method === method && one.pattern.test(path));
    expect(operation, `${line} is described`).to.be.an('object');
    const described = operation.responses[response.ok ? response.status : 'default'];
    expect(described, `${line} may answer ${response.status}`).to.be.an('object');
    expect(described.content, `${line} may answer in ${type}`).to.have.property(type);
    const { schema } = described.content[type];
    z.fromJSONSchema(closed({ ...schema, $defs: document.components.schemas })).parse(json ?? text);
    if (response.ok) succeeded.add(operation.operationId);
    return { status: response.status, headers: response.headers, json, text };
  }

  const tokens = {
    read: await makeToken(library, 'read'),
    deposit: await makeToken(library, 'deposit'),
    write: await makeToken(library, 'write'),
    admin: await makeToken(library, 'admin'),
  };
  /** Does what the server's worker would. */
  const runTask = (id: number) => runInForeground(library.repository, id, TASK_HANDLERS);
  return {
    ...library,
    document,
    operations,
    /** The `operationId` of each route that has answered with success. */
    succeeded,
    tokens,
    call,
    runTask,
    read: async (path: string, token?: string) => (await call(`GET ${path}`, token)).json,
    /** Uploads over HTTP, runs the task, and gives its report. */
    async send(body: unknown, token = tokens.write, query = '') {
      const { status, json } = await call(`POST /uploads${query}`, token, body);
      expect(status, json.error?.message).to.equal(202);
      await runTask(json.id);
      return (await call(`GET /tasks/${json.id}`, token)).json.report;
    },
  };
}
