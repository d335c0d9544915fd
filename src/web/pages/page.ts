import { Eta } from 'eta';
import type { Context } from 'koa';
import { packagePath } from '../../config/package.js';
import type { Library } from '../../core/library.js';
import { parseId } from '../../model/addresses.js';
import { queryValue } from '../body.js';
import { showFailuresWith, type Failure } from '../errors.js';
import { escapeHtml, scriptJson } from './html.js';
import { loadLanguages, type Language } from './languages.js';
import { linkHeader, type Signpost } from './signposts.js';
import type { StaticFiles } from './static-files.js';
import { shorten, typesetter } from './tex.js';

/** One request for a page. */
export interface Visit {
  readonly library: Library;
  readonly ctx: Context;
  readonly language: Language;
  /** Puts the path of `baseUrl` before one of Sheaf's paths. */
  href(path: string): string;
}

export interface Page {
  /** A file in assets/templates, which gets `data` as `it`. */
  readonly template: string;
  readonly data?: object;
  /** May contain TeX. */
  readonly title: string;
  readonly status?: number;
  /** The page's own path. Set it on pages that search engines should list. */
  readonly canonical?: string;
  readonly signposts?: readonly Signpost[];
  readonly linkedData?: object;
  /** Where the language switch leads, when this request cannot be repeated, such as a POST. */
  readonly returnPath?: string;
}

/** Returns nothing when it has sent the response itself, as with a redirect. */
type PageMaker = (visit: Visit) => Promise<Page | void> | Page | void;

export type PageHandler = (make: PageMaker) => (ctx: Context) => Promise<void>;

// KaTeX positions symbols with style attributes. Under this policy they cannot load anything.
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'media', 'font', 'connect'].map((kind) => `${kind}-src 'self'`),
  "style-src-attr 'unsafe-inline'",
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

const LANGUAGE_COOKIE = 'sheaf_language';
const YEAR_SECONDS = 365 * 24 * 3600;

export function withQuery(
  path: string,
  query: Readonly<Record<string, string | number | undefined>>,
): string {
  const given = Object.entries(query).flatMap(([name, value]) =>
    value ? [[name, String(value)] as [string, string]] : [],
  );
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** A named part of the route's path. */
export function parameter(ctx: Context, name: string): string {
  return (ctx.params as Record<string, string>)[name] ?? '';
}

/** A path parameter as a number. Anything else gives 0, which is no item's id. */
export function numberIn(ctx: Context, name: string): number {
  return parseId(parameter(ctx, name)) ?? 0;
}

export function failurePage({ say }: Language, { status, message, line }: Failure): Page {
  const kind = status === 404 ? 'missing' : status < 500 ? 'refused' : 'failed';
  return {
    template: 'failure',
    title: say(`failure.${kind}.title`),
    status,
    data: { kind, status, message, line },
  };
}

function chooseLanguage(ctx: Context, all: [Language, ...Language[]], home: string): Language {
  const named = (code: unknown): Language | undefined => all.find((one) => one.code === code);
  const switched = named(queryValue(ctx, 'lang'));
  if (switched) {
    const cookie = `${LANGUAGE_COOKIE}=${switched.code}; Path=${home}; Max-Age=${YEAR_SECONDS}`;
    ctx.append('set-cookie', `${cookie}; SameSite=Lax; HttpOnly`);
  }
  return (
    switched ??
    named(ctx.cookies.get(LANGUAGE_COOKIE)) ??
    named(ctx.acceptsLanguages(all.map(({ code }) => code))) ??
    all[0]
  );
}

function switchPath(ctx: Context, { returnPath }: Page, code: string): string {
  const query = new URLSearchParams(returnPath ? '' : ctx.querystring);
  query.set('lang', code);
  return `${returnPath ?? ''}?${query}`;
}

/** Turns functions that describe a page into middleware that sends it. */
export function publisher(library: Library, files: StaticFiles): PageHandler {
  const { site, config } = library;
  const basePath = new URL(site.baseUrl).pathname.replace(/\/$/, '');
  const href = (path: string): string => basePath + path;
  const languages = loadLanguages();
  const eta = new Eta({
    views: packagePath('assets', 'templates'),
    cache: true,
    escapeFunction: escapeHtml,
    functionHeader: 'const { say, term, number, size, time, href, tex, plain, shorten } = it.kit;',
  });

  function send({ ctx, language }: Visit, page: Page): void {
    const { html: tex, plain } = typesetter();
    const kit = { ...language, href, tex, plain, shorten };
    const title = plain(shorten(page.title, 200));
    const body = eta.render(page.template, { ...page.data, title: page.title, kit });
    ctx.status = page.status ?? 200;
    ctx.type = 'html';
    ctx.vary('Accept-Language, Cookie');
    ctx.set({
      'cache-control': ctx.response.get('cache-control') || 'no-cache',
      'content-language': language.code,
      'content-security-policy': POLICY,
      'referrer-policy': 'same-origin',
      'x-content-type-options': 'nosniff',
    });
    if (page.signposts) ctx.set('link', linkHeader(page.signposts));
    ctx.body = eta.render('layout', {
      kit,
      title,
      body,
      section: page.template.split('/')[0],
      library: config.repository,
      asset: (name: string) => href(files.pathOf(name)),
      canonical: page.canonical && site.baseUrl + page.canonical,
      signposts: page.signposts ?? [],
      linkedData: page.linkedData && scriptJson(page.linkedData),
      languages: languages
        .filter((other) => other !== language)
        .map(({ code, say }) => ({
          code,
          name: say('language'),
          href: (page.returnPath ? basePath : '') + switchPath(ctx, page, code),
        })),
    });
  }

  return (make) => async (ctx) => {
    const language = chooseLanguage(ctx, languages, basePath || '/');
    const visit: Visit = { library, ctx, language, href };
    showFailuresWith(ctx, (_, failure) => {
      const returnPath = ctx.method === 'POST' ? '/admin' : undefined;
      send(visit, { ...failurePage(language, failure), returnPath });
    });
    const page = await make(visit);
    if (page) send(visit, page);
  };
}
