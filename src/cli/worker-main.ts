import { once } from 'node:events';
import { setPriority, constants } from 'node:os';
import { messageOf } from '../model/errors.js';
import { openRepository, type RepositoryOptions } from '../repository/repository.js';
import { startBackground } from '../web/background.js';
import { tuneGarbageCollector } from './heap.js';
import { printError } from './output.js';

// The process that `sheaf serve` starts for its background work. It never outlives its parent.

tuneGarbageCollector();

const stopped = new Promise((resolve) => {
  for (const event of ['SIGINT', 'SIGTERM', 'disconnect']) process.on(event, resolve);
});

try {
  setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
} catch {
  // Its priority is lower than that already.
}

try {
  if (process.connected) process.send?.('ready');
  const [options] = (await Promise.race([once(process, 'message'), stopped.then(() => [])])) as [
    RepositoryOptions?,
  ];
  if (!options) process.exit(0);
  const repository = await openRepository(options);
  const background = await startBackground(repository);
  await stopped;
  await background.stop();
  await repository.close();
  process.exit(0);
} catch (error) {
  printError(messageOf(error));
  process.exit(1);
}
