import type { Repository } from '../src/repository/repository.js';
import type { TaskHandlers } from '../src/upload/queue/run.js';
import type { Stoppable } from '../src/upload/queue/worker.js';

export const HARVEST_HANDLERS: TaskHandlers = {};

export async function startHarvestSchedule(repository: Repository): Promise<Stoppable> {
  void repository;
  return { stop: async () => {} };
}

/** Throws a `UsageError` for what is wrong with the sources, beyond the shape of their keys. */
export async function checkSources(repository: Repository): Promise<void> {
  void repository;
}
