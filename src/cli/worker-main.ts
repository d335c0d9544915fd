import { once } from 'node:events';
import { setPriority, constants } from 'node:os';
import { startBackground } from '../app/background.js';
import { openLibrary, type LibraryOptions } from '../core/library.js';
import { messageOf } from '../lib/errors.js';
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
    LibraryOptions?,
  ];
  if (!options) process.exit(0);
  const library = await openLibrary(options);
  const background = await startBackground(library);
  await stopped;
  await background.stop();
  await library.close();
  process.exit(0);
} catch (error) {
  printError(messageOf(error));
  process.exit(1);
}
