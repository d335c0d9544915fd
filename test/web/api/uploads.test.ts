import { expect } from 'chai';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { bearer, openApi, uploadForm, type Api } from '../../support/api.js';
import { until } from '../../support/cli.js';
import { describeOnBoth } from '../../support/databases.js';
import { marcxml } from '../../support/marcxml.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';
import { openLibrary } from '../../support/repository.js';

const MULTIPART = { 'content-type': 'multipart/form-data; boundary=b' };
const partStart = (name: string) =>
  `--b\r\nContent-Disposition: form-data; name="${name}"; filename="${name}"\r\n\r\n`;

function scratchSizes({ dataFolder }: Api) {
  const folder = join(dataFolder, 'scratch');
  const names = existsSync(folder)
    ? readdirSync(folder, { recursive: true, encoding: 'utf8' })
    : [];
  return names.map((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0);
}

describeOnBoth('uploads over HTTP', (engine) => {
  it('answers a multipart upload with a task to poll', async () => {
    const api = await openApi(engine);
    const form = uploadForm(PAPER_AND_REVIEW, FIGURE_FILES);
    const { status, headers, json } = await api.call('POST /uploads', api.tokens.write, form);
    expect([status, json.status]).to.eql([202, 'queued']);
    expect(headers.get('location')).to.equal(`${api.origin}/api/v1/tasks/1`);
    await api.runTask(1);
    const task = await api.read('/tasks/1', api.tokens.write);
    expect([task.status, task.report.created]).to.eql(['done', 2]);
    expect(await (await api.get('/record/2/files/counts.csv')).text()).to.equal(
      FIGURE_FILES['counts.csv'],
    );
    expect(api.storedFiles()).to.have.length(3);
    expect(scratchSizes(api)).to.eql([]);
    expect(await api.send(form)).to.include({ unchanged: 2 });
  });

  it('takes a raw or gzipped body, and options in the query or after the files', async () => {
    const api = await openApi(engine);
    await api.send(gzipSync(marcxml(['245__ $a First'])));
    await api.send(marcxml(['001 1', '500__ $a Note']), api.tokens.write, '?mode=append');
    await api.send(uploadForm([['001 1', '245__ $a Second']], {}, { mode: 'correct' }));
    expect(await api.fields(1)).to.have.members(['245__ $a Second', '500__ $a Note']);
    const linked = uploadForm(
      [['245__ $a L', `FFT__ $a ${api.origin}/a.pdf`]],
      {},
      { noFetch: 'on' },
    );
    await api.send(linked);
    expect((await api.fields(2)).join()).to.contain(`$u ${api.origin}/a.pdf`);
  });

  it('finds a part by its field or its file name, and never reads a local path', async () => {
    const api = await openApi(engine);
    const local = join(api.inputFolder, 'local.txt');
    writeFileSync(local, 'local');
    const form = uploadForm(
      [
        [
          '245__ $a Parts',
          'FFT__ $a a/x.txt $n a',
          'FFT__ $a file:./b/%78.txt $n b',
          'FFT__ $a δ/ü.txt',
        ],
        ['245__ $a Path', `FFT__ $a ${local}`],
      ],
      { 'δ/ü.txt': 'ü', 'unused.txt': 'unused' },
    );
    for (const folder of 'ab') form.append(`${folder}/x.txt`, new Blob([folder]), 'x.txt');
    form.append('files', new Blob([]), '');
    const report = await api.send(form);
    expect(report).to.include({ created: 1, rejected: 1 });
    expect(report.problems[0].message).to.contain('only the command line reads local paths');
    for (const name of 'abü')
      expect(await (await api.get(`/record/1/files/${name}.txt`)).text()).to.equal(name);
    expect(api.storedFiles()).to.have.length(3);
  });

  it('refuses a faulty request by its cause, and keeps nothing of it', async () => {
    const api = await openApi(engine, { limits: { fileBytes: 100_000 } });
    const record = [['245__ $a Title']];
    const large = Buffer.alloc(3_000_000, 'x');
    const adding = (
      name: string,
      value: string | File,
      form = uploadForm(record, { 'a.txt': 'a' }),
    ) => (form.append(name, value), form);
    const cut = marcxml(...record).replace('</collection>', '');
    for (const [body, status, message] of [
      [uploadForm(cut, { 'a.txt': 'a' }), 400, /cut short|unclosed/i],
      [uploadForm(record, {}, { mode: 'upsert' }), 400, /^mode: must be one of insert, /],
      [uploadForm(record, {}, { dryRun: 'true' }), 400, /^dryRun: is not known/],
      [uploadForm(record, {}, { hold: 'perhaps' }), 400, /^hold: must be true or false/],
      [uploadForm(record, {}, { mode: 'x'.repeat(20_000) }), 400, /"mode" is longer than/],
      [uploadForm(record, { 'big.bin': large, 'b.txt': 'b' }), 413, /"big.bin".*limits.fileBytes/],
      [large, 413, /limits.fileBytes/],
      ['', 400, /there is no input/],
      [adding('other', 'x', new FormData()), 400, /there is no input/],
      [adding('file', '<record/>', new FormData()), 400, /-F file=@FILE/],
      [adding('file', new File(['b'], 'b.txt')), 400, /there are two/],
      [adding('files', new File(['b'], 'a.txt')), 400, /two different parts are named "a.txt"/],
    ] as const) {
      const { error } = (await api.call('POST /uploads', api.tokens.write, body)).json;
      expect(error?.message).to.match(message);
      expect(error.status, error.message).to.equal(status);
    }
    const broken = await api.call(
      'POST /uploads',
      api.tokens.write,
      '<record>\n\n<a></b></record>',
    );
    expect(broken.json.error.line).to.equal(3);
    for (const [headers, body] of [
      [MULTIPART, `${partStart('file')}<record>`],
      [MULTIPART, '--b\r\nno header\r\n\r\n'],
      [{ 'content-type': 'multipart/form-data' }, 'x'],
    ] as const) {
      const init = { method: 'POST', headers: { ...headers, ...bearer(api.tokens.write) }, body };
      expect(await (await api.get('/api/v1/uploads', init)).text()).to.match(/400.*cannot be read/);
    }
    expect((await api.read('/tasks', api.tokens.admin)).tasks).to.eql([]);
    expect([api.storedFiles(), scratchSizes(api)]).to.eql([[], []]);
  });

  it('writes a part to disk as it arrives, and clears it when the client goes away', async () => {
    const api = await openApi(engine);
    for (const headers of [MULTIPART, {}]) {
      const sending = request(`${api.origin}/api/v1/uploads`, {
        method: 'POST',
        headers: { ...headers, ...bearer(api.tokens.write) },
      }).on('error', () => {});
      sending.write(partStart('data.bin') + 'x'.repeat(3_000_000));
      await until(() => scratchSizes(api).some((size) => size > 2_000_000));
      sending.destroy();
      await until(() => scratchSizes(api).length === 0);
    }
    expect((await api.read('/tasks', api.tokens.admin)).tasks).to.eql([]);
  });

  it('lets nothing be written while no token has been made', async () => {
    const library = await openLibrary(engine);
    for (const path of ['/api/v1/uploads', '/batchuploader/robotupload/insert']) {
      for (const authorization of ['', 'Bearer', 'Bearer undefined', 'Basic YTpi']) {
        const init = { method: 'POST', headers: { authorization }, body: marcxml(['245__ $a X']) };
        expect((await library.get(path, init)).status).to.equal(401);
      }
    }
  });
});
