import busboy, { type Busboy } from 'busboy';
import type { Context } from 'koa';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Library } from '../core/library.js';
import { InputError, messageOf } from '../lib/errors.js';
import { groupBy } from '../lib/plain-data.js';
import type { Content } from '../model/graph.js';
import { StagingArea } from '../upload/files/staging-area.js';
import { requestBytes } from './body.js';

/** The part that contains the records. The other file parts are files that the records name. */
const INPUT_PART = 'file';

const MOST = { files: 10_000, fields: 100, fieldSize: 16 * 1024 };

/** An upload that has arrived whole, and lies in the scratch folder. */
export interface UploadBody {
  /** The query's parameters and the form's fields. A field overrides a parameter. */
  readonly fields: Readonly<Record<string, string>>;
  /** What to call the input in messages. */
  readonly name: string;
  readonly input: AsyncIterable<Buffer>;
  readonly parts: Readonly<Record<string, Content>>;
  readonly stagingArea: StagingArea;
}

interface Part {
  readonly field: string;
  readonly filename: string;
  readonly content: Content;
}

interface Form {
  readonly fields: [name: string, value: string][];
  readonly parts: Part[];
}

function tooLarge(ctx: Context, name: string, limit: number): never {
  ctx.throw(413, `${name} is larger than ${limit} bytes (limits.fileBytes)`);
}

async function* limited(
  ctx: Context,
  bytes: AsyncIterable<Buffer>,
  name: string,
  limit: number,
): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of bytes) {
    if ((size += chunk.length) > limit) tooLarge(ctx, name, limit);
    yield chunk;
  }
}

async function readRaw(ctx: Context, stagingArea: StagingArea, limit: number): Promise<Form> {
  const name = 'the request body';
  if (ctx.request.length > limit) tooLarge(ctx, name, limit);
  const content = await stagingArea.receive(limited(ctx, requestBytes(ctx), name, limit), name);
  return { fields: [], parts: [{ field: INPUT_PART, filename: '', content }] };
}

const unreadable = (error: unknown): InputError =>
  new InputError(`the multipart body cannot be read: ${messageOf(error).toLowerCase()}`);

function openParser({ req: { headers } }: Context): Busboy {
  try {
    return busboy({ headers, preservePath: true, defParamCharset: 'utf8', limits: MOST });
  } catch (error) {
    throw unreadable(error);
  }
}

async function readMultipart(ctx: Context, stagingArea: StagingArea, limit: number): Promise<Form> {
  const parser = openParser(ctx);
  const form: Form = { fields: [], parts: [] };
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
    // busboy must not be destroyed from inside its own events.
    setImmediate(() => parser.destroy(new Error('stopped')));
  };
  // One part at a time, so that thousands of small ones do not use up the file handles.
  let receiving = Promise.resolve();
  parser.on('file', (field = '', stream, { filename = '' }) => {
    stream.on('error', (error) => {
      // An abort means that the staging area stopped reading, and it reports the cause itself.
      if (error.name !== 'AbortError') fail(unreadable(error));
    });
    const name = `the part "${filename || field}"`;
    receiving = receiving.then(async () => {
      if (failure) return;
      await stagingArea
        .receive(limited(ctx, stream, name, limit), name)
        .then((content) => form.parts.push({ field, filename, content }), fail);
    });
  });
  parser.on('field', (name, value, { valueTruncated }) => {
    if (name === INPUT_PART && value)
      fail(new InputError(`the part "${name}" has no file name; with curl, use -F ${name}=@FILE`));
    else if (valueTruncated)
      fail(new InputError(`the field "${name}" is longer than ${MOST.fieldSize} bytes`));
    else if (name !== INPUT_PART) form.fields.push([name, value]);
  });
  for (const kind of ['files', 'fields'] as const) {
    parser.on(`${kind}Limit`, () =>
      fail(new InputError(`the request has more than ${MOST[kind]} ${kind}`)),
    );
  }
  await pipeline(requestBytes(ctx), parser).catch((error: unknown) => fail(unreadable(error)));
  await receiving;
  if (failure) throw failure;
  // A browser sends an empty part for a file that was not chosen.
  return { ...form, parts: form.parts.filter((part) => part.filename || part.content.size > 0) };
}

/** Indexes each part by field name and by file name, except a name that different bytes share. */
function byName(parts: readonly Part[]): Record<string, Content> {
  const claims = parts.flatMap(({ field, filename, content }) =>
    [field, filename].filter(Boolean).map((name) => ({ name, content })),
  );
  const named = new Map<string, Content>();
  for (const [name, [first, ...others]] of groupBy(claims, (claim) => claim.name)) {
    if (first && others.every(({ content }) => content.sha256 === first.content.sha256))
      named.set(name, first.content);
  }
  const lost = parts.find(({ field, filename }) => !named.has(field) && !named.has(filename));
  if (lost) throw new InputError(`two different parts are named "${lost.filename || lost.field}"`);
  return Object.fromEntries(named);
}

async function* bytesAt(path: string): AsyncGenerator<Buffer> {
  yield* createReadStream(path) as AsyncIterable<Buffer>;
}

/** Streams a multipart or raw upload to disk. What `work` does not store is removed afterwards. */
export async function withUploadBody<T>(
  library: Library,
  ctx: Context,
  work: (body: UploadBody) => Promise<T>,
): Promise<T> {
  const stagingArea = new StagingArea(library);
  try {
    const read = ctx.request.type.toLowerCase() === 'multipart/form-data' ? readMultipart : readRaw;
    const { fields, parts } = await read(ctx, stagingArea, library.config.limits.fileBytes);
    const [input, second] = parts.filter(({ field }) => field === INPUT_PART);
    if (!input?.content.size)
      throw new InputError(
        `there is no input: send it as the body, or as the part "${INPUT_PART}"`,
      );
    if (second)
      throw new InputError(`only the input may be in a part "${INPUT_PART}", and there are two`);
    return await work({
      fields: Object.fromEntries([...new URLSearchParams(ctx.querystring), ...fields]),
      name: input.filename.slice(0, 200) || 'request',
      input: bytesAt(stagingArea.pathOf(input.content.sha256) ?? ''),
      parts: byName(parts.filter((part) => part !== input)),
      stagingArea,
    });
  } finally {
    await stagingArea.close();
  }
}
