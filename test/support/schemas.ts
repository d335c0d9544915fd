import { spawnSync } from 'node:child_process';
import { needProgram, needShared, sharedPath } from './needs.js';

export function needSchemas(test: Mocha.Context) {
  needShared(test, 'schemas');
  needProgram(test, 'xmllint');
}

/** What xmllint holds against a document; nothing when it is valid. Call `needSchemas` first. */
export function schemaErrors(xml: string | Buffer): string[] {
  const run = spawnSync('xmllint', ['--nonet', '--noout', '--schema', 'all.xsd', '-'], {
    cwd: sharedPath('schemas'),
    env: { ...process.env, XML_CATALOG_FILES: 'catalog.xml' },
    input: xml,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (run.status === 0) return [];
  const errors = run.stderr.split('\n').filter((line) => line.startsWith('-:'));
  return errors.length > 0 ? errors : [`xmllint ended with ${run.status}: ${run.stderr}`];
}
