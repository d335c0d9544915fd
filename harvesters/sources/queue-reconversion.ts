import type { Library } from '../../src/core/library.js';
import { reconversionTask } from '../originals/foreground.js';
import { queueOnce } from './status.js';

/** Queues a reconversion for `sheaf serve` unless one waits already, and gives its task's number. */
export async function queueReconversion(library: Library, name: string): Promise<number> {
  const task = await reconversionTask(library, name);
  return library.database.write(({ sql }) => queueOnce(sql, task, library.clock()));
}
