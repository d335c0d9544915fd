// The promise that a program written against a release keeps working in every later release.
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { z } from 'zod';
import { configSchema } from '../../src/config/schema.js';
import type { Library } from '../support/repository.js';
import { BROAD_LIBRARY, copyOf, serveCopy } from './libraries.js';
import { expectPinned } from './pins.js';
import { commandOutputLines, isRun, queueUpload } from './surface/command-output.js';
import { readCommands } from './surface/commands.js';
import { exportLines } from './surface/exports.js';
import { metricLines, routeLines } from './surface/http.js';
import { openApiLines, schemaLines, valueLines } from './surface/schemas.js';

describe('the interface only grows', () => {
  let library: Library;
  before(async () => {
    library = await serveCopy(await copyOf(BROAD_LIBRARY));
  });
  const json = async (path: string) => (await library.get(path)).json();

  it('keeps its commands, arguments and flags', async () => {
    const { lines, leaves } = await readCommands();
    expectPinned('commands', lines);
    const unrun = leaves.filter((command) => !isRun(command));
    expect(unrun, 'commands to add to SCRIPTS in surface/command-output.ts').to.eql([]);
  });

  it('keeps the JSON keys and exit codes of its commands', async () => {
    expectPinned('command-output', await commandOutputLines());
  });

  it('keeps its configuration keys', () => {
    const defaults = readFileSync(new URL('../../config/default.yaml', import.meta.url), 'utf8');
    const schema = z.toJSONSchema(configSchema, { io: 'input' });
    expectPinned('configuration', schemaLines('$', schema, { direction: 'in' }, parse(defaults)));
  });

  it('keeps its routes', async () => {
    expectPinned('routes', await routeLines(library));
  });

  it('keeps the parameters and JSON keys of its API', async () => {
    expectPinned('api', [
      ...openApiLines(await json('/api/v1/openapi.json')),
      ...valueLines('GET /healthz 200', await json('/healthz')),
    ]);
  });

  it('keeps its metrics', async () => {
    // One metric shows only while a task waits.
    await queueUpload(library);
    expectPinned('metrics', await metricLines(library));
  });

  it('keeps its exports, and all that their types reach', async () => {
    expectPinned('exports', await exportLines());
  });
});
