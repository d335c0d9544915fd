import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildIfStale } from './build.js';
import { scratchFolder } from './scratch.js';

/** Stands in for tsc: it copies src/ to dist/, and counts its runs. */
const BUILD = `const fs = require('fs');
  if (fs.existsSync('src/broken')) throw new Error('it does not compile');
  fs.rmSync('dist', { recursive: true, force: true });
  fs.cpSync('src', 'dist', { recursive: true });
  fs.appendFileSync('builds', '.');`;

describe('the build that tests run', () => {
  it('is made again when a source or the build itself has changed, and only then', () => {
    const root = scratchFolder();
    const write = (path: string, text: string) => writeFileSync(join(root, path), text);
    const builds = () => (buildIfStale(root), readFileSync(join(root, 'builds')).length);
    mkdirSync(join(root, 'src'));
    write('tsconfig.json', '{ "include": ["src"] }');
    write('package.json', '{ "scripts": { "build": "node build.cjs" } }');
    write('build.cjs', BUILD);
    write('src/a', 'one');
    write('src/b', 'one');
    // A process that was killed while it built has left its lock.
    write('.build-lock', String(spawnSync(process.execPath, ['--version']).pid));
    expect([builds(), builds()]).to.eql([1, 1]);
    write('src/a', 'two');
    expect(builds()).to.equal(2);
    rmSync(join(root, 'src/b'));
    expect(builds()).to.equal(3);
    write('dist/left-over', '');
    expect(builds()).to.equal(4);
    expect(readdirSync(join(root, 'dist'))).to.eql(['a']);
    write('src/broken', '');
    expect(builds).to.throw('it does not compile');
  });
});
