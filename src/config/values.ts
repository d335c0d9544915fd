import cron from 'node-cron';
import { z } from 'zod';

export const httpUrl = z.url({ protocol: /^https?$/, error: 'must be an http or https URL' });

/** For an address that paths are added to. */
export const withoutFinalSlash = (url: string): string => url.replace(/\/+$/, '');

export const cronSchedule = z
  .string()
  .refine((text) => cron.validate(text), 'must be a cron expression, such as "0 4 * * *"');

/** One segment of a setSpec, which is also safe in a URL. */
export const plainName = z.string().regex(/^[\w.-]+$/, 'may hold letters, digits and . _ - only');

export const variable = z
  .string()
  .regex(/^[a-z_]\w*$/i, 'must be the name of an environment variable');
