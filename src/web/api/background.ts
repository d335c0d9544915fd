import type { TaskHandlers } from '../../upload/queue/run.js';

export const API_HANDLERS: TaskHandlers = {};
