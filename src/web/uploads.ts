import type { Context } from 'koa';
import { z } from 'zod';
import type { Library } from '../core/library.js';
import { MODES } from '../model/changes.js';
import type { Task } from '../storage/tasks.js';
import type { Token } from '../storage/tokens.js';
import { enqueue, requireTask } from '../tasks/queue.js';
import { requireCollection } from '../upload/collections.js';
import { receiveUpload, type UploadPayload } from '../upload/upload.js';
import { allows, requireScope } from './access.js';
import { flag, parseParameters } from './parameters.js';
import { withUploadBody, type UploadBody } from './upload-body.js';

export const UPLOAD_OPTIONS = {
  mode: z.enum(MODES).default('insert').describe('How to treat stored records.'),
  hold: flag.describe('Send it to the review queue. A token that may only deposit always does.'),
  collection: z.string().optional().describe('Deposit its records and objects into this one.'),
  noFetch: flag.describe('Read and fetch no files; keep their locations as 856 links.'),
};

type UploadOptions = z.output<z.ZodObject<typeof UPLOAD_OPTIONS>>;

/** Parses the input and queues it. An upload by a token without `write` is held for review. */
export async function queueBody(
  library: Library,
  { name, input, parts, stagingArea }: UploadBody,
  token: Token,
  { mode, hold, noFetch, collection }: UploadOptions,
  extras: Pick<UploadPayload, 'listResults' | 'followUp'> = {},
): Promise<Task> {
  if (collection) await requireCollection(library, collection);
  const request = {
    mode,
    collection: collection || undefined,
    input: name,
    hold: hold || !allows(token, 'write'),
    access: { noFetch, parts },
  };
  const task = await receiveUpload(library, input, request, { stagingArea });
  const payload = { ...task.payload, ...extras, tokenId: token.id };
  return requireTask(library, (await enqueue(library, { ...task, payload })) ?? 0);
}

/**
 * Queues the upload in a request. The input is the whole body, or the part `file` beside the files
 * that it names. Options come from the query or the form; `ownFields` are skipped.
 */
export function queueUpload(
  library: Library,
  ctx: Context,
  token: Token | undefined,
  ownFields: readonly string[] = [],
): Promise<Task> {
  const sender = requireScope(ctx, token, 'deposit', 'an upload');
  return withUploadBody(library, ctx, (body) => {
    const given = Object.entries(body.fields).filter(([name]) => !ownFields.includes(name));
    const options = parseParameters(ctx, UPLOAD_OPTIONS, Object.fromEntries(given));
    return queueBody(library, body, sender, options);
  });
}
