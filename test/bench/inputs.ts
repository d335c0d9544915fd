import { closeSync, mkdirSync, openSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/scratch.js';
import { generatedRecord } from './records.js';

const PAGE_SIZE = 500;

export type Inputs = ReturnType<typeof writeInputs>;

export function envelope(verb: string, content: string): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><responseDate>2026-01-02T00:00:00Z</responseDate>
<request verb="${verb}">http://127.0.0.1/</request><${verb}>${content}</${verb}></OAI-PMH>`;
}

function listed(record: string, number: number): string {
  const header = `<identifier>oai:bench.example.org:${number}</identifier><datestamp>2026-01-01T00:00:00Z</datestamp>`;
  return `<record><header>${header}</header><metadata>${record}</metadata></record>\n`;
}

/** The same records twice: as one MARCXML file, and as a folder of ListRecords pages. */
export function writeInputs(count: number, first = 1) {
  const folder = scratchFolder();
  const [file, pages] = [join(folder, 'records.xml'), join(folder, 'pages')];
  mkdirSync(pages);
  const handle = openSync(file, 'w');
  writeSync(handle, '<collection xmlns="http://www.loc.gov/MARC21/slim">\n');
  for (let cursor = 0; cursor < count; cursor += PAGE_SIZE) {
    const length = Math.min(PAGE_SIZE, count - cursor);
    const records = Array.from({ length }, (_, at) => generatedRecord(first + cursor + at));
    writeSync(handle, records.join(''));
    const next = cursor + length < count ? cursor + length : '';
    const token = `<resumptionToken completeListSize="${count}" cursor="${cursor}">${next}</resumptionToken>`;
    const items = records.map((record, at) => listed(record, first + cursor + at));
    writeFileSync(join(pages, `${cursor}.xml`), envelope('ListRecords', items.join('') + token));
  }
  writeSync(handle, '</collection>\n');
  closeSync(handle);
  return { count, file, pages, bytes: statSync(file).size };
}
