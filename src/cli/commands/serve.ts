import type { Command } from 'commander';
import { once } from 'node:events';
import { checkSources } from '../../../harvesters/background.js';
import { loadConfig } from '../../config/load.js';
import { openRepository, type Repository } from '../../repository/repository.js';
import { createApp } from '../../web/app.js';
import { listen } from '../../web/server.js';
import { repositoryOptions, stopSignal } from '../context.js';
import { withListenOptions, type ListenFlags } from '../listen-options.js';
import { printResult } from '../output.js';
import { startWorkerProcess } from '../worker-process.js';

function warnOfDefaults({ config, log }: Repository): void {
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
      const stop = stopSignal();
      const given = repositoryOptions(command);
      const listener = await listen(host, port);
      let repository: Repository | undefined;
      try {
        const options = {
          ...given,
          config: { ...given.config, baseUrl: given.config.baseUrl ?? listener.origin },
        };
        repository = await openRepository(options);
        await checkSources(repository);
        warnOfDefaults(repository);
        listener.serve(createApp(repository).callback());
        const worker = startWorkerProcess(options, repository.log);
        const { baseUrl } = repository.site;
        printResult(command, { url: listener.origin, baseUrl }, [
          `Sheaf is listening on ${listener.origin}; OAI-PMH is at ${baseUrl}/oai`,
        ]);
        if (!stop.aborted) await once(stop, 'abort');
        repository.log.info('stopping');
        await Promise.all([worker.stop(), listener.close()]);
      } finally {
        await listener.close();
        await repository?.close();
      }
    });
}
