import type { Repository } from '../repository/repository.js';
import type { TaskHandlers } from '../upload/queue/run.js';
import type { Stoppable } from '../upload/queue/worker.js';

export const MAINTENANCE_HANDLERS: TaskHandlers = {};

export async function startMaintenanceSchedule(repository: Repository): Promise<Stoppable> {
  void repository;
  return { stop: async () => {} };
}
