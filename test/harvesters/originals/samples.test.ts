import { expect } from 'chai';
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { harvest } from '../../../harvesters/run/foreground.js';
import { originalsOf } from '../../../src/views/originals.js';
import { needShared, sharedPath, skipWithout } from '../../support/needs.js';
import { openLibrary } from '../../support/repository.js';
import { serveOnLoopback } from '../../support/scratch.js';

const SCRIPT = fileURLToPath(new URL('canonical.pl', import.meta.url));
const named = (name: string) => `*[local-name()="${name}"]`;
const RECORDS = `/*/*/${named('record')}[${named('metadata')}/*][not(${named('header')}/@status)]`;
const TOKEN = /<((?:\w+:)?resumptionToken)[^>]*>[^<]+<\/\1>/;

function canonical(questions: [string, string][]): (string[] | null)[] {
  const input = JSON.stringify(questions);
  return JSON.parse(
    execFileSync('perl', [SCRIPT], { input, encoding: 'utf8', maxBuffer: 2 ** 28 }),
  );
}

describe('the originals of real responses', () => {
  it("are the source's XML, canonically, or are marked as repaired", async function () {
    needShared(this, 'samples');
    if (spawnSync('perl', ['-MXML::LibXML', '-e1']).status !== 0)
      skipWithout(this, "Perl's XML::LibXML");
    const pages = readdirSync(sharedPath('samples/oai'), {
      recursive: true,
      encoding: 'utf8',
    }).filter((name) => /\/(\w+-)?(listrecords|getrecord)/.test(name));
    let body = '';
    const url = await serveOnLoopback((_, response) => response.end(body, 'latin1'));
    const counts = { equal: 0, repaired: 0 };
    for (const name of pages) {
      const path = sharedPath('samples/oai', name);
      body = readFileSync(path, 'latin1').replace(TOKEN, '');
      const sources = { remote: { url, prefix: 'any', retries: 1, retrySeconds: 0 } };
      const { repository } = await openLibrary('SQLite', { sources });
      await harvest(repository, 'remote');
      const keys: string[] = await repository.database
        .sql('originals')
        .where({ prefix: 'any' })
        .pluck('name');
      const places = keys.map((key) => ({
        source: 'remote',
        identifier: key.slice('@remote '.length),
      }));
      const kept = (
        await originalsOf(repository.database.sql, places, repository.config.limits)
      ).filter(({ prefix }) => prefix === 'any');
      const [identifiers, payloads, ...ours] = canonical([
        [path, `${RECORDS}/${named('header')}/${named('identifier')}`],
        [path, `${RECORDS}/${named('metadata')}/*[1]`],
        ...kept.map(({ xml }): [string, string] => [xml!, '/*']),
      ]);
      expect(ours, `${name} has originals that are not well-formed`).to.not.include(null);
      counts.repaired += kept.filter(({ repaired }) => repaired).length;
      // libxml2 reads nothing of a page that is not well-formed.
      if (!identifiers)
        expect(
          kept.some(({ repaired }) => repaired),
          name,
        ).to.equal(true);
      else expect(kept, name).to.have.length(new Set(identifiers).size);
      for (const [at, element] of (identifiers ?? []).entries()) {
        const identifier = element.replace(/<[^>]*>/g, '').trim();
        const place = kept.findIndex((one) => one.identifier === identifier);
        expect([ours[place]?.[0], kept[place].repaired], `${name} ${identifier}`).to.eql([
          payloads![at],
          false,
        ]);
        counts.equal++;
      }
    }
    expect(counts.equal).to.be.above(900);
    expect(counts.repaired).to.be.within(1, 5);
  });
});
