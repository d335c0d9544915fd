// A stand-in for DataCite's REST API, after support.datacite.org/docs/api-create-dois and the
// pages on states and metadata formats. The account is invented.
import type { ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { serveOnLoopback } from '../support/scratch.js';

export const PASSWORD = 'invented-pässword';
const ACCOUNT = { prefix: '10.12345', username: 'TEST.SHEAF' };
const MANDATORY = ['creatorName', 'title', 'publisher', 'publicationYear', 'resourceType'];
const MOVES: Record<string, Record<string, string>> = {
  publish: { draft: 'findable', registered: 'findable' },
  register: { draft: 'registered' },
  hide: { findable: 'registered' },
};

/** Answers one request in the agency's place. `store` does what the agency would have done. */
export type Mishap = (response: ServerResponse, store: () => void) => void;

export async function startAgency() {
  const dois = new Map<string, { state: string; url?: string; xml: string }>();
  const mishaps: (Mishap | undefined)[] = [];
  const refusal = (status: number, title: string, source?: string) =>
    [status, { errors: [{ status: String(status), title, source }] }] as const;

  function put(doi: string, { event, url, xml: encoded }: Record<string, string | undefined>) {
    if (!doi.startsWith(`${ACCOUNT.prefix}/`)) return refusal(403, 'You are not authorized.');
    const old = dois.get(doi);
    const xml = encoded ? Buffer.from(encoded, 'base64').toString() : (old?.xml ?? '');
    const state = MOVES[event ?? '']?.[old?.state ?? 'draft'] ?? old?.state ?? 'draft';
    const missing = MANDATORY.find((name) => !new RegExp(`<${name}[ >]`).test(xml));
    if (state !== 'draft' && (missing || !(url ?? old?.url)))
      return refusal(422, "Can't be blank", missing ?? 'url');
    dois.set(doi, { state, xml, url: url ?? old?.url });
    return [old ? 200 : 201, { data: { id: doi, type: 'dois', attributes: { state } } }] as const;
  }

  const url = await serveOnLoopback(async (request, response) => {
    const { data } = (await json(request)) as any;
    const handle = () => {
      const doi = /^\/dois\/(.+)$/.exec(request.url!)?.[1];
      const login = Buffer.from(`${ACCOUNT.username}:${PASSWORD}`).toString('base64');
      if (request.method !== 'PUT' || !doi) return refusal(404, 'Not found.');
      if (request.headers.authorization !== `Basic ${login}`)
        return refusal(401, 'Bad credentials.');
      if (request.headers['content-type'] !== 'application/vnd.api+json' || data?.type !== 'dois')
        return refusal(400, 'You need to provide a payload following the JSONAPI spec');
      return put(decodeURIComponent(doi).toLowerCase(), data.attributes);
    };
    const mishap = mishaps.shift();
    if (mishap) return mishap(response, handle);
    const [status, body] = handle();
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  return { dois, mishaps, settings: { url, ...ACCOUNT } };
}

export type Agency = Awaited<ReturnType<typeof startAgency>>;
