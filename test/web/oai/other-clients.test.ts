import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { sheaf } from '../../support/cli.js';
import { needProgram, needShared, sharedPath } from '../../support/needs.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { needSchemas, schemaErrors } from '../../support/schemas.js';
import { serveOnLoopback } from '../../support/scratch.js';
import { remove } from './changes.js';
import { listAll, names } from './harvester.js';

const run = async (program: string, ...args: string[]) =>
  (await promisify(execFile)(program, args, { maxBuffer: 2 ** 28, timeout: 100_000 })).stdout;

const short = (identifier: string, status: string) =>
  identifier.split(':')[2] + (status === 'deleted' ? '†' : '');

/** Each gives the items as `names` does, and all that it printed. */
const CLIENTS = {
  async oai_pmh(url: string, prefix: string) {
    const printed = await run('oai_pmh', '-X', 'ListRecords', '--metadataPrefix', prefix, url);
    const headers = printed.matchAll(/identifier: (\S+)\ndatestamp: \S+\nstatus: (\w*)/g);
    return { printed, items: [...headers].map(([, id, status]) => short(id, status)) };
  },
  async catmandu(url: string, prefix: string) {
    const printed = await run(
      'catmandu',
      'convert',
      'OAI',
      '--url',
      url,
      '--metadataPrefix',
      prefix,
      '--handler',
      'raw',
      'to',
      'JSON',
    );
    return {
      printed,
      items: JSON.parse(printed).map((item: any) => short(item._id, item._status)),
    };
  },
};

/** Serves a sample as a whole list. */
function serveSample(path: string) {
  const xml = readFileSync(sharedPath('samples/oai', path), 'utf8').replace(
    /<resumptionToken[^]*?(<\/resumptionToken>|\/>)/,
    '',
  );
  const identify = readFileSync(sharedPath('samples/oai/arxiv/identify.xml'));
  return serveOnLoopback(({ url }, response) => {
    response.setHeader('content-type', 'text/xml').end(url!.includes('Identify') ? identify : xml);
  });
}

describe('clients that others wrote, on invented records', () => {
  let library: Library;

  before(async () => {
    library = await openLibrary('SQLite', { oai: { pageSize: 2 } });
    await library.upload(
      [...PAPER_AND_REVIEW, ['245__ $a Gone'], ['245__ $a Bounds on $$\\alpha_s$$ & more']],
      { files: FIGURE_FILES },
    );
    await remove(library, 3);
  });

  for (const [name, harvest] of Object.entries(CLIENTS)) {
    for (const prefix of ['oai_dc', 'marcxml', 'mets']) {
      it(`${name} reads all of ${prefix} across several pages`, async function () {
        needProgram(this, name);
        const { items, printed } = await harvest(`${library.origin}/oai`, prefix);
        expect(items).to.have.members(['1', '2', '3†', '4', 'object/1', 'object/2', 'object/3']);
        expect(printed).to.match(/Bounds on \$\\+alpha_s\$ &amp; more/);
      });
    }
  }
});

describe('clients that others wrote, on what was harvested from arXiv and INSPIRE', () => {
  let library: Library;

  before(async function () {
    needShared(this, 'samples');
    library = await openLibrary('SQLite', { oai: { pageSize: 40 } });
    for (const [path, prefix, created] of [
      ['arxiv/listrecords-arXiv-physics.xml', 'arXiv', 150],
      ['inspire/listrecords-marcxml.xml', 'marcxml', 5],
    ] as const) {
      const result = await sheaf(
        ['harvest', await serveSample(path), '--prefix', prefix, '--json'],
        library,
      );
      expect(result.json, result.stderr).to.include({ created });
    }
  });

  for (const [name, harvest] of Object.entries(CLIENTS)) {
    it(`${name} reads all 155 records back`, async function () {
      needProgram(this, name);
      const { items } = await harvest(`${library.origin}/oai2d`, 'marcxml');
      expect(items)
        .to.have.length(155)
        .and.deep.equal(names(await listAll(library.oai)));
    });
  }

  it('is valid by the schemas, but for stored indicators in marcxml and mets', async function () {
    needSchemas(this);
    const whole = await openLibrary('SQLite', {}, library);
    for (const prefix of ['oai_dc', 'marc21', 'marcxml', 'mets']) {
      const errors = schemaErrors(await whole.oai(`verb=ListRecords&metadataPrefix=${prefix}`));
      const isExcused = (error: string) =>
        /marcxml|mets/.test(prefix) && /attribute 'ind[12]'.*value '[A-Z]'/.test(error);
      expect(
        errors.filter((error) => !isExcused(error)),
        prefix,
      ).to.deep.equal([]);
    }
  });
});
