import type { Library } from '../../support/repository.js';

// A harvester as the protocol's guidelines describe it. It shares no code with Sheaf's own.

interface Listed {
  /** The end of the identifier: `1` or `object/2`. */
  id: string;
  datestamp: string;
  deleted: boolean;
  sets: string[];
  /** The `metadata` and `about` elements. */
  content: string;
}

type Ask = Library['oai'];

const ITEM =
  /<header( status="deleted")?><identifier>oai:[^:]+:(.*?)<\/identifier><datestamp>(.*?)<\/datestamp>(.*?)<\/header>(<metadata>.*?<\/metadata>(?:<about>.*?<\/about>)*)?/gs;

export function readPage(xml: string) {
  const attribute = (name: string) => Number(new RegExp(` ${name}="(\\d+)"`).exec(xml)?.[1]);
  return {
    responseDate: /<responseDate>(.*?)</.exec(xml)![1],
    errors: [...xml.matchAll(/<error code="(\w+)"/g)].map(([, code]) => code),
    items: [...xml.matchAll(ITEM)].map(
      ([, status, id, datestamp, specs, content = '']): Listed => ({
        id,
        datestamp,
        deleted: Boolean(status),
        sets: [...specs.matchAll(/<setSpec>(.*?)</g)].map(([, spec]) => spec),
        content,
      }),
    ),
    /** Empty on the last page of a split list. */
    token: /<resumptionToken[^>]*>([^<]*)/.exec(xml)?.[1].trim(),
    cursor: attribute('cursor'),
    size: attribute('completeListSize'),
  };
}

export async function* pagesOf(ask: Ask, query: string, verb = 'ListRecords') {
  for (let next = query; ;) {
    const page = readPage(await ask(`verb=${verb}&${next}`));
    if (page.errors.some((code) => code !== 'noRecordsMatch')) throw new Error(`${page.errors}`);
    yield page;
    if (!page.token) return;
    next = `resumptionToken=${encodeURIComponent(page.token)}`;
  }
}

export async function listAll(ask: Ask, query = 'metadataPrefix=marcxml', verb?: string) {
  const items: Listed[] = [];
  for await (const page of pagesOf(ask, query, verb)) items.push(...page.items);
  return items;
}

/** Identifiers, with a dagger for a deleted header. */
export const names = (items: Listed[]) => items.map(({ id, deleted }) => id + (deleted ? '†' : ''));

export const live = (items: Listed[]) =>
  new Map(items.filter((item) => !item.deleted).map((item) => [item.id, item]));

/** Keeps a copy of a list, one page at each step, asking `from` its last complete harvest's date. */
export function incrementalHarvester(ask: Ask, query: string) {
  const copy = new Map<string, Listed>();
  let from: string | undefined;
  let run: { pages: ReturnType<typeof pagesOf>; began?: string } | undefined;
  async function step() {
    run ??= { pages: pagesOf(ask, from ? `${query}&from=${from}` : query) };
    const page = (await run.pages.next()).value!;
    run.began ??= page.responseDate;
    for (const item of page.items) copy.set(item.id, item);
    if (!page.token) [from, run] = [run.began, undefined];
  }
  async function finish() {
    while (run) await step();
  }
  return {
    query,
    step,
    /** Ends the harvest that is under way, and makes one more. */
    async catchUp() {
      await finish();
      await step();
      await finish();
      return live([...copy.values()]);
    },
  };
}
