import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { unpack } from '../../src/figures/archive.js';
import { InputError } from '../../src/lib/errors.js';
import { failureOf } from '../support/failures.js';
import { scratchFolder } from '../support/scratch.js';
import { fileOf, tarOf } from './sources.js';

async function unpacked(bytes: Buffer | string, limit = 2 ** 24) {
  const { format, files } = await unpack(fileOf(bytes), scratchFolder(), limit);
  const texts = [...files].map(([name, path]) => [name, readFileSync(path, 'utf8')]);
  return { format, files: Object.fromEntries(texts) };
}

async function refusal(bytes: Buffer | string, limit?: number) {
  const error = await failureOf(unpacked(bytes, limit));
  expect(error).to.be.instanceOf(InputError);
  return error!.message;
}

describe('unpacking a source', () => {
  it('tells tar, gzip, TeX and PDF by their content', async () => {
    const tar = await tarOf({ './x/a.tex': 'A' });
    expect(await unpacked(tar)).to.eql({ format: '.tar', files: { 'x/a.tex': 'A' } });
    expect(await unpacked(gzipSync(tar))).to.eql({ format: '.tar.gz', files: { 'x/a.tex': 'A' } });
    expect(await unpacked('%B')).to.eql({ format: '.tex', files: { 'main.tex': '%B' } });
    expect(await unpacked(gzipSync('%B'))).to.eql({
      format: '.tex.gz',
      files: { 'main.tex': '%B' },
    });
    expect(await unpacked('%PDF-1.5\n\0')).to.eql({ format: '.pdf', files: {} });
  });

  it('reads names in UTF-8 and in Latin-1', async () => {
    const tar = await tarOf({ 'cafX.png': 'A', 'σχήμα.png': 'B', 'naïve.png': 'C' });
    tar[3] = 0xe9;
    const sum = parseInt(tar.toString('latin1', 148, 154), 8) + 0xe9 - 'X'.charCodeAt(0);
    tar.write(sum.toString(8).padStart(6, '0'), 148);
    expect((await unpacked(tar)).files).to.have.keys('café.png', 'σχήμα.png', 'naïve.png');
  });

  it('keeps links, `..` and absolute names inside the folder', async () => {
    const outside = fileOf('outside');
    const folder = scratchFolder();
    const tar = await tarOf({
      '../../up': 'A',
      [outside]: 'B',
      out: { type: 'symlink', linkname: fileOf('other') },
      loop: { type: 'symlink', linkname: 'loop' },
      'x/soft': { type: 'symlink', linkname: '../up' },
      hard: { type: 'link', linkname: 'up' },
    });
    const { files } = await unpack(fileOf(tar), folder, 2 ** 20);
    expect([...files.keys()]).to.eql(['up', outside.slice(1), 'x/soft', 'hard']);
    expect(readFileSync(files.get('x/soft')!, 'utf8')).to.equal('A');
    expect(readdirSync(folder)).to.eql(['1', '2']);
    expect(readFileSync(outside, 'utf8')).to.equal('outside');
  });

  it('refuses what unpacks past the limit, or has too many entries', async () => {
    const tar = await tarOf({ big: Buffer.alloc(2 ** 20) });
    expect(await refusal(tar, 5000)).to.include('limits.unpackedBytes');
    expect(await refusal(gzipSync(tar), 5000)).to.include('limits.unpackedBytes');
    const folders = Array.from({ length: 10_001 }, (_, n) => [`d${n}`, { type: 'directory' }]);
    expect(await refusal(await tarOf(Object.fromEntries(folders)))).to.include('10000 entries');
  });

  it('says what is wrong with a damaged, empty or unknown source', async () => {
    const tar = await tarOf({ a: 'x'.repeat(5000) });
    expect(await refusal(tar.subarray(0, 2000))).to.include('damaged');
    expect(await refusal(gzipSync(tar).subarray(0, 40))).to.include('damaged');
    expect(await refusal('')).to.include('empty');
    expect(await refusal('PK\x03\x04\0\0')).to.include('neither tar');
  });
});
