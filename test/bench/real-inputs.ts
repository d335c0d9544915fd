import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sharedPath } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { envelope } from './inputs.js';

/** Real responses, by the prefix that they are in. */
export const REAL_PAGES = {
  arXiv: ['arxiv/listrecords-arXiv-physics'],
  oai_dc: [
    'zenodo/listrecords-oai_dc',
    'dspace/mit-listrecords-oai_dc',
    'eprints/lshtm-listrecords-oai_dc',
  ],
};

export type RealFormat = keyof typeof REAL_PAGES;

const PAGE_SIZE = Number(process.env.SHEAF_BENCH_PAGE_SIZE ?? 1000);

/** Each copy of a record gets identifiers of its own, so that every index grows as it really would. */
function renumbered(record: string, number: number): string {
  const arxiv = `${1501 + Math.floor(number / 100_000)}.${String(number % 100_000).padStart(5, '0')}`;
  return record
    .replace(/<identifier>[^<]*/, `<identifier>oai:arXiv.org:${arxiv}`)
    .replace(/<id>[^<]*/, `<id>${arxiv}`)
    .replace(/\b10\.\d{4,5}\//g, `$&${number}.`);
}

/** A folder of ListRecords pages, in which the real records come again and again. */
export function writeRealPages(format: RealFormat, count: number) {
  const records = REAL_PAGES[format]
    .flatMap((name) =>
      readFileSync(sharedPath('samples/oai', `${name}.xml`), 'utf8').match(
        /<record>.*?<\/record>/gs,
      )!,
    )
    .filter((record) => record.includes('<metadata'));
  const pages = scratchFolder();
  let bytes = 0;
  for (let cursor = 0; cursor < count; cursor += PAGE_SIZE) {
    const length = Math.min(PAGE_SIZE, count - cursor);
    const items = Array.from({ length }, (_, at) =>
      renumbered(records[(cursor + at) % records.length], cursor + at),
    );
    const next = cursor + length < count ? cursor + length : '';
    const token = `<resumptionToken completeListSize="${count}" cursor="${cursor}">${next}</resumptionToken>`;
    const page = envelope('ListRecords', `${items.join('\n')}\n${token}`);
    writeFileSync(join(pages, `${cursor}.xml`), page);
    bytes += Buffer.byteLength(page);
  }
  return { pages, bytes };
}
