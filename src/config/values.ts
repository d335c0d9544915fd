import { z } from 'zod';
import { scheduleFault } from '../lib/schedule.js';

export const httpUrl = z.url({ protocol: /^https?$/, error: 'must be an http or https URL' });

/** For an address that paths are added to. */
export const withoutFinalSlash = (url: string): string => url.replace(/\/+$/, '');

export const cronSchedule = z.string().superRefine((text, context) => {
  const fault = scheduleFault(text);
  if (fault) context.addIssue(fault);
});

/** One segment of a setSpec, which is also safe in a URL. */
export const plainName = z.string().regex(/^[\w.-]+$/, 'may hold letters, digits and . _ - only');

export const variable = z
  .string()
  .regex(/^[a-z_]\w*$/i, 'must be the name of an environment variable');
