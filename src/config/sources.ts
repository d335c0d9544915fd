import { z } from 'zod';
import { parseUtc } from '../lib/time.js';
import { cronSchedule, httpUrl, plainName, variable } from './values.js';

const seconds = z.number().nonnegative().max(86_400);
const word = z.string().min(1);

export const sourceSchema = z
  .strictObject({
    url: httpUrl.refine(
      (url) => !/^[^/]*\/\/[^/?#]*@/.test(url),
      'must not hold a user or a password; use the keys username and passwordEnv of a source',
    ),
    prefix: word.optional(),
    /** The format to read records as, when the source has its own prefix for it. */
    readAs: word.optional(),
    sets: z.array(word).default([]),
    /** Where the first harvest starts. */
    from: z
      .string()
      .refine((text) => parseUtc(text) !== undefined, 'must be a date, such as 2025-01-31')
      .optional(),
    schedule: cronSchedule.optional(),
    /** Joins a new record to a stored one that has the same identifier of these kinds. */
    match: z.array(z.enum(['doi', 'arxiv'])).default([]),
    filter: word.optional(),
    review: z.boolean().default(false),
    /** Serves the source's own XML under its own prefix. Off, since it may be a licensed full text. */
    serveOriginals: z.boolean().default(false),
    /** Serves the source's sets as `source:NAME:SPEC`. */
    keepSets: z.boolean().default(false),
    files: z.boolean().default(false),
    figures: z.boolean().default(false),
    fullEveryDays: z.number().nonnegative().optional(),
    maxRemovalPercent: z.number().min(0).max(100).default(20),
    delaySeconds: seconds.optional(),
    timeoutSeconds: seconds.positive().optional(),
    retries: z.int().nonnegative().optional(),
    retrySeconds: seconds.optional(),
    maxWaitSeconds: seconds.optional(),
    username: word.optional(),
    passwordEnv: variable.optional(),
    /** Maps each header's name to the environment variable with its value. */
    headersEnv: z
      .record(z.string().regex(/^[\w-]+$/, 'must be the name of a header'), variable)
      .default({}),
    webhook: httpUrl.optional(),
  })
  .refine(({ username, passwordEnv }) => (username === undefined) === (passwordEnv === undefined), {
    path: ['passwordEnv'],
    error: 'username and passwordEnv go together',
  })
  .refine(({ readAs, prefix }) => readAs === undefined || prefix !== undefined, {
    path: ['readAs'],
    error: 'needs a prefix',
  });

export type SourceConfig = z.output<typeof sourceSchema>;

export const sourcesSchema = z.record(plainName, sourceSchema);
