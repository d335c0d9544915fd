import { readFileSync } from 'node:fs';
import { harvest } from '../../harvesters/run/foreground.js';
import { findDuplicates } from '../../src/duplicates/find.js';
import { escapeText } from '../../src/lib/xml/escape.js';
import { loadRecords } from '../../src/storage/records.js';
import { sharedPath } from '../support/needs.js';
import { openLibrary } from '../support/repository.js';
import { openSource } from '../support/source.js';

// The DBLP-ACM benchmark, whose matches Köpcke, Thor and Rahm of Leipzig University published.

export interface Paper {
  id: string;
  title: string;
  authors: string;
  venue: string;
  year: string;
}

const OAI_DC = 'http://www.openarchives.org/OAI/2.0/oai_dc/';

/** An `oai_dc` record of these elements. */
export function dublinCore(elements: string[][]): string {
  const inner = elements.map(([name, value]) => `<dc:${name}>${escapeText(value)}</dc:${name}>`);
  return `<dc xmlns="${OAI_DC}" xmlns:dc="http://purl.org/dc/elements/1.1/">${inner.join('')}</dc>`;
}

/** Harvests the papers of these years as two sources, and compares the pairs with the known ones. */
export async function measure(years: string[], elementsOf: (paper: Paper) => string[][]) {
  const data = JSON.parse(readFileSync(sharedPath('outside', 'dblp-acm-even-years.json'), 'utf8'));
  const papers: Paper[] = [];
  const { repository } = await openLibrary();
  for (const name of ['dblp', 'acm']) {
    const source = await openSource(0, { pageSize: 500, formats: { oai_dc: OAI_DC } });
    for (const paper of data[name].filter(({ year }: Paper) => years.includes(year)))
      source.put(papers.push(paper), [], { payloads: { oai_dc: dublinCore(elementsOf(paper)) } });
    await harvest(repository, source.url, { prefix: 'oai_dc' });
  }
  const numbers = papers.map((_, at) => at + 1);
  const paperOf = new Map(
    (await loadRecords(repository.database.sql, numbers)).map(({ id, origins }) => [
      id,
      papers[Number(origins[0].identifier.split(':').at(-1)) - 1],
    ]),
  );
  const ids = new Set(papers.map(({ id }) => id));
  const known = new Set<string>(data.same.filter(([id]: string[]) => ids.has(id)).map(String));
  const found = (await findDuplicates(repository)).map(({ records }) =>
    String(records.map((id) => paperOf.get(id)!.id)),
  );
  const right = found.filter((pair) => known.has(pair)).length;
  const [precision, recall] = [right / found.length, right / known.size];
  return { precision, recall, f1: (2 * right) / (found.length + known.size), found, known, papers };
}
