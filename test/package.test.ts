import { expect } from 'chai';
import Koa from 'koa';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import * as sheaf from '../index.js';
import { needPostgres, scratchDatabase } from './support/databases.js';
import { failureOf } from './support/failures.js';
import { marcxml } from './support/marcxml.js';
import { databaseLine } from './support/nodes.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from './support/paper.js';
import { cleanUpLater, scratchFolder, serveOnLoopback } from './support/scratch.js';

async function open(config: sheaf.OpenOptions['config'] = {}) {
  const repository = await sheaf.openRepository({ data: scratchFolder(), config });
  cleanUpLater(() => repository.close());
  return repository;
}

async function serve(repository: sheaf.Repository) {
  const app = new Koa().use(await repository.middleware()).use((ctx) => (ctx.body = 'the host'));
  return serveOnLoopback(app.callback());
}

describe('the package', () => {
  it('exports these values and no others', () => {
    expect(Object.keys(sheaf)).to.have.members([
      ...['openRepository', 'createOaiClient'],
      ...['UsageError', 'StorageError'],
      ...['OaiError', 'TransportError', 'RetryLaterError'],
    ]);
  });

  it('uploads, reads, serves beside other routes, and is harvested', async () => {
    const [first, second, folder] = [await open(), await open(), scratchFolder()];
    const input = Buffer.from(marcxml(...PAPER_AND_REVIEW));
    for (const [name, text] of Object.entries(FIGURE_FILES))
      writeFileSync(join(folder, name), text);
    expect(await first.upload(input, { dryRun: true })).to.include({ rejected: 2 });
    expect(await first.upload(input, { folder })).to.include({ created: 2 });
    expect(JSON.stringify(await first.read('object/2'))).not.to.contain('never-served');
    expect(JSON.stringify(await first.read('object/2', { private: true }))).to.contain(
      'never-served',
    );
    expect(await first.read(3)).to.equal(undefined);

    const origin = await serve(first);
    expect(await (await fetch(`${origin}/elsewhere`)).text()).to.equal('the host');
    const client = sheaf.createOaiClient(`${origin}/oai`);
    const identifiers = [];
    for await (const { identifier } of client.listRecords({ prefix: 'oai_dc', set: 'records' }))
      identifiers.push(identifier);
    expect(identifiers).to.deep.equal(['oai:sheaf.example.org:1', 'oai:sheaf.example.org:2']);
    const report = await second.harvest(`${origin}/oai`, { prefix: 'marcxml', sets: ['records'] });
    expect(report).to.include({ created: 2 });
    expect(await second.reconvert()).to.include({ unchanged: 2, withoutOriginal: 0 });
    expect(await second.reconvert(`${origin}/oai`, { dryRun: true })).to.include({ unchanged: 2 });
  });

  it('refuses a wrong argument by its name, and stores nothing', async () => {
    const repository: any = await open();
    const xml = marcxml(['245__ $a An invented title']);
    const source = await serveOnLoopback((_, response) => response.writeHead(403).end());
    const calls: [() => Promise<unknown>, string][] = [
      [() => repository.upload(Buffer.from(xml), { dryrun: true }), 'options.dryrun: unknown key'],
      [() => repository.upload(Buffer.from(xml), { mode: 'merge' }), 'options.mode'],
      [() => repository.upload(Readable.from([xml])), 'gives bytes and not text'],
      [() => repository.upload(), 'upload takes a path'],
      [() => repository.harvest(source, { set: 'physics' }), 'options.set: unknown key'],
      [() => repository.harvest(source, { sets: 'physics' }), 'options.sets'],
      [() => repository.reconvert({ dryRun: true }), 'before its options'],
      [() => repository.reconvert(undefined, { dryrun: true }), 'options.dryrun: unknown key'],
      [() => repository.reconvert('nowhere'), 'there is no source nowhere'],
      [() => repository.read(1, { private: 'no' }), 'options.private'],
      [() => repository.read('oai:other.example.org:1'), 'not of this repository'],
      [() => sheaf.openRepository(scratchFolder() as any), 'takes the options data, config'],
    ];
    for (const [call, message] of calls) {
      const error = await failureOf(call());
      expect(error, message).to.be.instanceOf(sheaf.UsageError);
      expect(error!.message).to.contain(message);
    }
    expect(await repository.read(1)).to.equal(undefined);
  });

  it("reports a stream that breaks as the input's fault", async () => {
    async function* broken() {
      yield Buffer.from('<collection>');
      throw Object.assign(new Error('it broke off'), { code: 'ECONNRESET' });
    }
    const { problems } = await (await open()).upload(broken());
    expect(problems[0].message).to.equal('it broke off; nothing of this file was stored');
  });

  it('throws a StorageError when its database is away', async function () {
    await needPostgres(this);
    const databaseUrl = (await scratchDatabase('PostgreSQL'))!;
    const line = await databaseLine(databaseUrl);
    const repository = await sheaf.openRepository({ data: scratchFolder(), databaseUrl: line.url });
    cleanUpLater(() => repository.close());
    line.cut();
    expect(await failureOf(repository.read(1))).to.be.instanceOf(sheaf.StorageError);
  });

  it("fails a request whose body the host has read, and leaves the host's own alone", async () => {
    const repository = await open({ log: { level: 'silent' } });
    const app = new Koa()
      .use(async (ctx, next) => ((ctx.state.body = await text(ctx.req)), next()))
      .use(await repository.middleware())
      .use((ctx) => (ctx.body = ctx.state.body));
    const origin = await serveOnLoopback(app.callback());
    const post = (path: string) => fetch(origin + path, { method: 'POST', body: 'verb=Identify' });
    expect((await post('/oai')).status).to.equal(500);
    expect(await (await post('/elsewhere')).text()).to.equal('verb=Identify');
    expect((await fetch(`${origin}/oai?verb=Identify`)).status).to.equal(200);
  });

  it('refuses an object type that is called record', async () => {
    const plugin = join(scratchFolder(), 'type.mjs');
    writeFileSync(plugin, "export default { name: 'record' };");
    const error = await failureOf(open({ plugins: { objectTypes: [plugin] } }));
    expect(error?.message).to.contain('name: is what searches and rules call a record');
  });

  describe('with the plug-ins of docs/plugins.md', () => {
    let repository: sheaf.Repository;
    let folder: string;

    before(async () => {
      const manual = readFileSync(new URL('../docs/plugins.md', import.meta.url), 'utf8');
      folder = scratchFolder();
      for (const [, name, code] of manual.matchAll(/```js\n\/\/ (\S+)\n(.*?)```/gs))
        writeFileSync(join(folder, name), code);
      writeFileSync(join(folder, 'sheaf.yaml'), /```yaml\n(.*?)```/s.exec(manual)![1]);
      repository = await open(join(folder, 'sheaf.yaml'));
    });

    it('checks and titles a new type, and serves a new format', async () => {
      writeFileSync(join(folder, 'star.csv'), 'a,b\n1,2\n');
      const upload = (more: string) =>
        repository.upload(Buffer.from(marcxml([`FFT__ $a star.csv $t Spectrum${more}`])), {
          folder,
        });
      expect((await upload('')).problems[0].message).to.contain('spectrum.band is missing');
      expect(await upload(' $w {"spectrum":{"band":"<K>"}}')).to.include({ created: 1 });
      const client = sheaf.createOaiClient(`${await serve(repository)}/oai`);
      const { metadata, sets } = await client.getRecord(
        'oai:sheaf.example.org:object/1',
        'citation',
      );
      expect(sets).to.deep.equal(['objects:spectrum']);
      expect(metadata!.children.join('')).to.equal('Spectrum in the <K> band');
      expect(metadata!.attributes.href).to.equal('http://127.0.0.1:3000/object/1');
    });

    it('harvests a new format', async () => {
      const origin = await serveOnLoopback((_, response) =>
        response.end(`<OAI-PMH><responseDate>2026-01-01T00:00:00Z</responseDate><ListRecords><record>
          <header><identifier>oai:notes.example.org:1</identifier><datestamp>2026-01-01</datestamp></header>
          <metadata><note xmlns="https://notes.example.org/"><title>An invented note</title></note></metadata>
          </record></ListRecords></OAI-PMH>`),
      );
      expect(await repository.harvest(origin, { prefix: 'note' })).to.include({ created: 1 });
      expect(JSON.stringify(await repository.read(2))).to.contain('An invented note');
    });
  });
});
