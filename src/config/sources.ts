import { z } from 'zod';
import { cronSchedule, httpUrl, plainName } from './values.js';

const source = z.strictObject({
  url: httpUrl,
  prefix: z.string().min(1).optional(),
  sets: z.array(z.string().min(1)).default([]),
  schedule: cronSchedule.optional(),
  /** Joins a new record to a stored one that has the same identifier of these kinds. */
  match: z.array(z.enum(['doi', 'arxiv'])).default([]),
});

export type SourceConfig = z.output<typeof source>;

export const sourcesSchema = z.record(plainName, source);
