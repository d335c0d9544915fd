import type { Command } from 'commander';
import { loadConfig } from '../../config/load.js';
import type { Library } from '../../core/library.js';
import { listen } from '../../web/server.js';
import { libraryOptions, stopSignal } from '../context.js';
import { withListenOptions, type ListenFlags } from '../listen-options.js';
import { printResult } from '../output.js';

function warnOfDefaults({ config, site, log }: Library, lacksBaseUrl: boolean): void {
  if (lacksBaseUrl) log.warn(`baseUrl is not set, so Identify and every link name ${site.baseUrl}`);
  const defaults = loadConfig().repository;
  const unset = (['name', 'namespace', 'adminEmail'] as const).filter(
    (key) => config.repository[key] === defaults[key],
  );
  if (unset.length === 0) return;
  const keys = unset.map((key) => `repository.${key}`).join(', ');
  log.warn(
    `still at their defaults: ${keys}. Set them before others harvest you: the namespace is in every identifier`,
  );
}

export default function define(command: Command): void {
  withListenOptions(command)
    .description('serve OAI-PMH, the pages and the API, and run scheduled harvests')
    .action(async ({ host, port }: ListenFlags) => {
      const { serveUntil } = await import('../serving.js');
      const [stop, options] = [stopSignal(), libraryOptions(command)];
      const listener = await listen(host, port);
      await serveUntil(stop, listener, options, (library) => {
        const { baseUrl: given, server } = options.config;
        // Behind a proxy, or on every interface, clients use another address than the listener's.
        const isIndirect = server.proxies > 0 || ['0.0.0.0', '::'].includes(host);
        warnOfDefaults(library, given === undefined && isIndirect);
        const { baseUrl } = library.site;
        printResult(command, { url: listener.origin, baseUrl }, [
          `Sheaf is listening on ${listener.origin}; OAI-PMH is at ${baseUrl}/oai`,
        ]);
      });
    });
}
