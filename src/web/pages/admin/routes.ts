import Router from '@koa/router';
import type { Context } from 'koa';
import { queueReconversion } from '../../../../harvesters/sources/queue-reconversion.js';
import { queueHarvest } from '../../../../harvesters/sources/status.js';
import { acceptReview, discardReview, waitingFiles } from '../../../review/decisions.js';
import { countReviews, loadReview } from '../../../storage/reviews.js';
import { cancelTask, retryTask } from '../../../tasks/queue.js';
import { queryValue, readText } from '../../body.js';
import { sendFile } from '../../send-file.js';
import { queueUpload } from '../../uploads.js';
import { numberIn, parameter, type Page, type PageHandler, type Visit } from '../page.js';
import * as screens from './screens.js';
import { checkOrigin, openSession, type Session } from './session.js';

/** Does what a form asks, and returns the path to redirect to. */
type Action = (visit: Visit, form: URLSearchParams, session: Session) => Promise<string> | string;

function signInPage({ language }: Visit, { csrf }: Session, next: string, isRefused = false): Page {
  return {
    template: 'admin/sign-in',
    title: language.say('admin.title'),
    status: isRefused ? 403 : 200,
    returnPath: next,
    data: { csrf, next, isRefused },
  };
}

function redirect({ ctx, href }: Visit, path: string): void {
  ctx.status = 303;
  ctx.redirect(href(path));
}

/** An upload sends its CSRF token in the query, so a forged one is refused before it is read. */
async function readForm(ctx: Context): Promise<URLSearchParams> {
  if (!ctx.is('multipart')) return new URLSearchParams(await readText(ctx));
  return new URLSearchParams({ csrf: queryValue(ctx, 'csrf') ?? '' });
}

function queueForSource(queue: typeof queueReconversion): Action {
  return async ({ library, ctx }) => {
    const name = parameter(ctx, 'name');
    if (!Object.hasOwn(library.config.sources, name)) ctx.throw(404, 'there is no such source');
    return `/admin/tasks/${await queue(library, name)}`;
  };
}

function moveTask(move: typeof cancelTask): Action {
  return async ({ library, ctx }) =>
    `/admin/tasks/${(await move(library, numberIn(ctx, 'id'))).id}`;
}

/** Refuses an entry that has changed since the form was shown: a later upload can replace one. */
function decide(done: string, decision: typeof discardReview | typeof acceptReview): Action {
  return async ({ library, ctx }, form) => {
    const id = numberIn(ctx, 'id');
    const entry = await loadReview(library.database.sql, id);
    if (entry && String(entry.created) !== form.get('seen'))
      ctx.throw(409, `review entry ${id} has changed; look at it again`);
    await decision(library, id);
    return `/admin/review?${done}=${id}`;
  };
}

const upload: Action = async ({ library, ctx }, _, { token }) =>
  `/admin/tasks/${(await queueUpload(library, ctx, token, ['csrf'])).id}`;

const signOut: Action = (_visit, _form, session) => {
  session.signOut();
  return '/admin';
};

export function adminRoutes(publish: PageHandler): Router {
  const inSession = (
    make: (visit: Visit, session: Session) => Promise<Page | void>,
  ): ReturnType<PageHandler> =>
    publish(async (visit) => {
      visit.ctx.set('cache-control', 'no-store');
      return make(visit, await openSession(visit));
    });

  const screen = (make: (visit: Visit) => Promise<Page> | Page): ReturnType<PageHandler> =>
    inSession(async (visit, session) => {
      const { token, csrf } = session;
      const { path } = visit.ctx;
      if (!token) return signInPage(visit, session, path);
      const page = await make(visit);
      const waiting = await countReviews(visit.library.database.sql);
      return { ...page, data: { ...page.data, csrf, user: token.name, waiting } };
    });

  const action = (act: Action): ReturnType<PageHandler> =>
    inSession(async (visit, session) => {
      if (!session.token) visit.ctx.throw(403, 'the session has ended; sign in again');
      const form = await readForm(visit.ctx);
      checkOrigin(visit, session, form.get('csrf'));
      redirect(visit, await act(visit, form, session));
    });

  const reviewFile = inSession(async (visit, session) => {
    const { library, ctx } = visit;
    if (!session.token) return signInPage(visit, session, ctx.path);
    // Equal bytes may have come under several names, and each name must open as its own type.
    const file = (await waitingFiles(library, numberIn(ctx, 'id')))[numberIn(ctx, 'place') - 1];
    if (!file || file.sha256 !== parameter(ctx, 'sha256'))
      return ctx.throw(404, 'the entry has no such file');
    return sendFile(library.files, ctx, file.name, file);
  });

  const signIn = inSession(async (visit, session) => {
    const form = await readForm(visit.ctx);
    checkOrigin(visit, session, form.get('csrf'));
    const next = /^\/admin(\/[\w-][\w.-]*)*$/.exec(form.get('next') ?? '')?.[0] ?? '/admin';
    const isSignedIn = await session.signIn(form.get('token')?.trim() ?? '');
    return isSignedIn ? redirect(visit, next) : signInPage(visit, session, next, true);
  });

  return new Router()
    .get('/admin', screen(screens.overview))
    .post('/admin/sign-in', signIn)
    .post('/admin/sign-out', action(signOut))
    .get('/admin/sources/:name', screen(screens.source))
    .post('/admin/sources/:name/run', action(queueForSource(queueHarvest)))
    .post('/admin/sources/:name/reconvert', action(queueForSource(queueReconversion)))
    .get('/admin/tasks', screen(screens.tasks))
    .get('/admin/tasks/:id', screen(screens.task))
    .post('/admin/tasks/:id/cancel', action(moveTask(cancelTask)))
    .post('/admin/tasks/:id/retry', action(moveTask(retryTask)))
    .get('/admin/review', screen(screens.reviews))
    .get('/admin/review/:id', screen(screens.review))
    .get('/admin/review/:id/files/:place/:sha256', reviewFile)
    .post('/admin/review/:id/accept', action(decide('accepted', acceptReview)))
    .post('/admin/review/:id/discard', action(decide('discarded', discardReview)))
    .get('/admin/upload', screen(screens.upload))
    .post('/admin/upload', action(upload));
}
