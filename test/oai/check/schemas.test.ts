import { cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { UsageError } from '../../../src/lib/errors.js';
import { sharedPath } from '../../support/needs.js';
import { needSchemas } from '../../support/schemas.js';
import { scratchFolder } from '../../support/scratch.js';
import { check, idsOf, type Quirks } from './endpoint.js';

function schemasWithout(...names: string[]) {
  const folder = join(scratchFolder(), 'my schemas');
  const filter = (path: string) => !names.includes(basename(path));
  cpSync(sharedPath('schemas'), folder, { recursive: true, filter });
  return folder;
}

async function refusal(schemas: string) {
  const error = await check({}, { schemas }).catch((thrown) => thrown);
  expect(error).to.be.instanceOf(UsageError);
  return error.message;
}

describe('checking against XML schemas', () => {
  const invalid: Quirks = { size: 2, edit: ['ind1="0"', 'ind1="#"'] };

  before(function () {
    needSchemas(this);
  });

  it('finds nothing in valid responses', async () => {
    const report = await check({ size: 7 }, { schemas: sharedPath('schemas') });
    expect(report.findings).to.deep.equal([]);
  });

  it('names an invalid element, also in a folder with no driver or catalog', async () => {
    for (const schemas of [sharedPath('schemas'), schemasWithout('all.xsd', 'catalog.xml')]) {
      const report = await check(invalid, { schemas });
      expect(idsOf(report)).to.deep.equal(['schema-invalid']);
      expect(report.findings[0]!.examples[0]!.detail).to.contain("attribute 'ind1'");
    }
  });

  it('only notes a format whose schema is not in the folder', async () => {
    const report = await check(invalid, { schemas: schemasWithout('all.xsd', 'MARC21slim.xsd') });
    expect(idsOf(report)).to.deep.equal(['schema-missing']);
  });

  it('refuses a folder that cannot validate a response', async () => {
    expect(await refusal(join(scratchFolder(), 'absent'))).to.contain('no such file');
    expect(await refusal(scratchFolder())).to.contain('OAI-PMH.xsd');
  });

  it('says what to install when xmllint is missing', async () => {
    const { PATH } = process.env;
    process.env.PATH = scratchFolder();
    try {
      expect(await refusal(sharedPath('schemas'))).to.contain('libxml2-utils');
    } finally {
      process.env.PATH = PATH;
    }
  });
});
