import type { TaskHandlers } from '../../upload/queue/run.js';
import { CALLBACK, runCallback } from './callback.js';

export const API_HANDLERS: TaskHandlers = { [CALLBACK]: runCallback };
