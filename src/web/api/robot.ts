import Router, { type RouterContext } from '@koa/router';
import type { Library } from '../../core/library.js';
import { InputError, messageOf } from '../../lib/errors.js';
import type { Mode } from '../../model/changes.js';
import { checkLocation } from '../../upload/files/download.js';
import type { UploadPayload } from '../../upload/upload.js';
import { requireScope, tokenOf } from '../access.js';
import { showFailuresWith, type FailureWriter } from '../errors.js';
import { withUploadBody } from '../upload-body.js';
import { queueBody } from '../uploads.js';
import { callbackTask } from './callback.js';
import { apiUrl } from './route.js';

interface RobotMode {
  readonly name: string;
  readonly letters: string;
  readonly mode: Mode;
  readonly hold?: boolean;
}

const ROBOT_MODES: readonly RobotMode[] = [
  { name: 'insert', letters: '-i', mode: 'insert' },
  { name: 'replace', letters: '-r', mode: 'replace' },
  { name: 'correct', letters: '-c', mode: 'correct' },
  { name: 'append', letters: '-a', mode: 'append' },
  { name: 'insertorreplace', letters: '-ir', mode: 'insert-or-replace' },
  { name: 'holdingpen', letters: '-o', mode: 'insert-or-replace', hold: true },
];

function robotMode(word: string | undefined): RobotMode {
  const found = ROBOT_MODES.find(
    ({ name, letters }) => word === letters || word?.replaceAll('-', '') === name,
  );
  if (found) return found;
  const names = ROBOT_MODES.map(({ name }) => name).join(', ');
  throw new InputError(`${word ? 'Invalid' : 'No'} upload mode: it must be one of ${names}`);
}

async function callbackOf(
  { config }: Library,
  { callback_url: location, nonce }: Readonly<Record<string, string>>,
): Promise<Pick<UploadPayload, 'listResults' | 'followUp'>> {
  if (!location) return {};
  const url = await checkLocation(config, location).catch((error: unknown) => {
    throw new InputError(`callback_url: ${messageOf(error)}`);
  });
  return { listResults: true, followUp: callbackTask(url, nonce) };
}

const writeError: FailureWriter = (ctx, { message, line }) => {
  ctx.type = 'text/plain';
  ctx.body = `[ERROR] ${line ? `line ${line}: ` : ''}${message.replace(/[\r\n]+/g, ' ')}\n`;
};

/** Parameters that Sheaf has no use for, such as `priority`, are ignored: robots send them. */
async function robotUpload(library: Library, ctx: RouterContext): Promise<void> {
  showFailuresWith(ctx, writeError);
  const token = requireScope(ctx, await tokenOf(library, ctx), 'deposit', 'an upload');
  await withUploadBody(library, ctx, async (body) => {
    const { name, mode, hold = false } = robotMode(ctx.params.mode ?? body.fields.mode);
    const callback = await callbackOf(library, body.fields);
    const options = { mode, hold, noFetch: false };
    const { id } = await queueBody(library, body, token, options, callback).catch(
      (error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        throw new InputError(`MARCXML is not valid: ${error.message}`, error.line);
      },
    );
    ctx.type = 'text/plain';
    // Invenio's client scripts look for these first words.
    ctx.body = `[INFO] bibupload batchupload --${name} ${apiUrl(library, `/tasks/${id}`)}\n`;
  });
}

/** Invenio's upload interface for scripts. */
export function robotRoutes(library: Library): Router {
  const path = '/batchuploader/robotupload{/:mode}';
  const handle = (ctx: RouterContext): Promise<void> => robotUpload(library, ctx);
  return new Router().post(path, handle).put(path, handle);
}
