import type { Command } from 'commander';
import { join } from 'node:path';
import { loadConfig } from '../../config/load.js';
import type { Library } from '../../core/library.js';
import { createToken, SCOPES } from '../../storage/tokens.js';
import { listen, type Listener } from '../../web/server.js';
import { stopSignal } from '../context.js';
import { demoFolder } from '../demo/folder.js';
import type { Remote } from '../demo/libraries.js';
import { withListenOptions, type ListenFlags } from '../listen-options.js';
import { printResult, table } from '../output.js';

const TOUR = {
  'The library': '/',
  'A paper with its figures': '/record/1',
  'A figure in two papers': '/object/2',
  'A bilingual notebook': '/collection/notebooks',
  'Try any OAI-PMH verb': '/explore',
  'Records and objects': '/oai?verb=ListRecords&metadataPrefix=marcxml',
  'Figures, with relations': '/oai?verb=ListRecords&metadataPrefix=mets&set=objects:figure',
  'The JSON API': '/api/v1/objects/2',
  'Sources, tasks, review': '/admin',
};

async function announce(
  command: Command,
  { database, clock, site, dataFolder: data }: Library,
  { url, config, remote }: { url: string; config: string; remote: Remote },
): Promise<void> {
  const { secret: token } = await database.write(({ sql }) =>
    createToken(sql, 'demo', [...SCOPES], clock()),
  );
  const { baseUrl } = site;
  const source = `${remote.library.site.baseUrl}/oai`;
  printResult(command, { url, baseUrl, source, data, config, token }, [
    '',
    `Sheaf is listening on ${url}; all its data is invented. Try:`,
    '',
    ...table(Object.entries(TOUR).map(([what, path]) => ['', what, baseUrl + path])),
    '',
    `The token for /admin and the API: ${token}`,
    `It harvests ${source} every minute.`,
    `Other commands reach it with --data ${data} --config ${config}`,
    'Ctrl-C stops it.',
  ]);
}

/** Falls back to a free port when the default one is taken, but not when --port names one. */
function listenAnywhere(command: Command, { host, port }: ListenFlags): Promise<Listener> {
  const wanted = listen(host, port);
  return command.getOptionValueSource('port') === 'default'
    ? wanted.catch(() => listen(host, 0))
    : wanted;
}

export default function define(command: Command): void {
  withListenOptions(command)
    .description('harvest a small invented library on loopback, and serve the result')
    .action(async (flags: ListenFlags) => {
      const { fill, startRemote, writeConfig } = await import('../demo/libraries.js');
      const { serveUntil } = await import('../serving.js');
      const stop = stopSignal();
      // The remote library is on this machine, where a proxy would not find it.
      process.env.no_proxy = '*';
      // The demo ignores SHEAF_DATA, SHEAF_CONFIG and SHEAF_DATABASE_URL: they name a real library.
      const folder = await demoFolder(command.optsWithGlobals<{ data?: string }>().data);
      let [remote, listener]: [Remote?, Listener?] = [];
      try {
        listener = await listenAnywhere(command, flags);
        remote = await startRemote(join(folder.path, 'remote'));
        const url = listener.origin;
        const config = await writeConfig(folder.path, process.env.SHEAF_BASE_URL || url, remote);
        const running = { url, config, remote };
        const options = { config: loadConfig(config), dataFolder: folder.path };
        await serveUntil(stop, listener, options, async (library) => {
          await fill(library, running.remote);
          await announce(command, library, running);
        });
      } finally {
        await Promise.all([listener?.close(), remote?.close()]);
        await folder.close();
      }
    });
}
