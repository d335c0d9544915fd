import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PASSWORD, startAgency } from '../../doi/agency.js';
import { makeToken, bearer } from '../../support/api.js';
import { sheaf, startDemo, startSheaf, until } from '../../support/cli.js';
import { marcxml } from '../../support/marcxml.js';
import type { Library } from '../../support/repository.js';
import { openSource } from '../../support/source.js';
import { BROAD_LIBRARY, copyOf, serveCopy } from '../libraries.js';
import { inTurns } from './commands.js';
import { valueLines } from './schemas.js';

const FILES = {
  'new.xml': marcxml(['245__ $a Invented']),
  'refused.xml': marcxml(['001 999', '245__ $a Invented']),
  'paper.tex':
    '\\documentclass{article}\\begin{document}\\begin{figure}\\includegraphics{plot.svg}' +
    '\\caption{Invented}\\label{plot}\\end{figure}See figure \\ref{plot}.\\end{document}',
  'twins.xml': marcxml(
    ['100__ $a Marlow, I.', '245__ $a An invented paper that came twice'],
    ['100__ $a Marlow, Ida', '245__ $a An invented paper that came twice'],
  ),
  'plot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
};

/** Each list runs in order on a copy of its own. Words in capitals are filled in. */
const SCRIPTS = [
  [
    'show 11',
    'show object/28',
    'show 11 --revisions',
    'show 11 --format oai_dc',
    'export --output out.xml',
    'export --format oai_dc --deleted --output-dir out',
    'backup copy',
    'restore copy --data restored',
    'verify',
    'reindex',
    'check SOURCE',
  ],
  [
    'collection',
    'collection show notebooks',
    'collection set maps',
    'collection add maps 11',
    'collection remove maps 11',
    'collection delete maps',
    'token',
    'token create reader --scope read',
    'token revoke 1',
    'doi object/28 --dry-run',
    'doi object/28',
    'figures paper.tar',
    'figures paper.tar --record 6',
  ],
  [
    'tasks',
    'tasks show 1',
    'tasks cancel TASK',
    'tasks retry TASK',
    'review',
    'review show 1',
    'review accept 1',
    'review discard 2',
    'upload new.xml --dry-run',
    'upload refused.xml --correct',
    'harvest SOURCE',
    'show oai:source.test:1',
    'show oai:source.test:1 --original',
    'reconvert --dry-run',
    'reconvert',
    'tasks --kind reconvert',
    'delete 6',
    'delete 11',
    'delete 11 --with-files',
  ],
  ['upload twins.xml', 'duplicates'],
];

/** Queues an upload, and gives its number. It stays queued, since the library has no worker. */
export async function queueUpload(library: Library): Promise<number> {
  const headers = bearer(await makeToken(library, 'write'));
  const init = { method: 'POST', headers, body: FILES['new.xml'] };
  return ((await (await library.get('/api/v1/uploads', init)).json()) as any).id;
}

async function runScript(script: string[]) {
  const [copy, source, agency] = [
    await copyOf(BROAD_LIBRARY),
    await openSource(2),
    await startAgency(),
  ];
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(copy.cwd, name), text);
  execFileSync('tar', ['-cf', 'paper.tar', 'paper.tex', 'plot.svg'], { cwd: copy.cwd });
  appendFileSync(copy.config, `doi: ${JSON.stringify(agency.settings)}\n`);
  const task = await queueUpload(await serveCopy(copy));
  const place = { ...copy, env: { ...copy.env, DATACITE_PASSWORD: PASSWORD } };
  const lines = [];
  for (const command of script) {
    const args = command.replace('SOURCE', source.url).replace('TASK', String(task)).split(' ');
    const { code, stdout, stderr } = await sheaf([...args, '--json'], place);
    expect(stdout, `sheaf ${command}: ${stderr}`).to.not.equal('');
    lines.push(`sheaf ${command} exits with ${code}`);
    lines.push(...valueLines(`sheaf ${command} $`, JSON.parse(stdout)));
  }
  return lines;
}

async function runServers() {
  const server = startSheaf(['serve', '--port', '0', '--json'], await copyOf(BROAD_LIBRARY));
  const announced = await until(() => {
    expect(server.child.exitCode, server.output.stderr).to.equal(null);
    return /^\{\n.*?\n\}\n/ms.exec(server.output.stdout)?.[0];
  });
  await server.stop();
  const demo = await startDemo();
  const lines = valueLines('sheaf demo $', JSON.parse(demo.output.stdout));
  await demo.stop();
  return [...lines, ...valueLines('sheaf serve $', JSON.parse(announced))];
}

/** Whether a command is run here. A bare group runs its `list`. */
export const isRun = (command: string) =>
  [...SCRIPTS.flat(), 'serve', 'demo'].some(
    (line) => `${line} `.startsWith(`${command} `) || `${line} list` === command,
  );

/** The keys that each command prints with `--json`, and its exit code. */
export async function commandOutputLines() {
  return (await inTurns([...SCRIPTS.map((script) => () => runScript(script)), runServers])).flat();
}
