import type { Context } from 'koa';
import { z } from 'zod';
import { MAX_ID } from '../model/addresses.js';

/** Parameters arrive as text. `on` is what a checkbox sends. */
export const flag = z.stringbool({ error: 'must be true or false' }).default(false);

export function wholeNumber(least: number, most = MAX_ID): z.ZodType<number> {
  const error = `must be a whole number from ${least}${most < MAX_ID ? ` to ${most}` : ''}`;
  return z.preprocess(
    (text) => (typeof text === 'string' && /^\d+$/.test(text) ? Number(text) : text),
    z.int({ error }).min(least, { error }).max(most, { error }),
  );
}

/** Throws 400 with the name of a parameter that is wrong, or unknown: a slip must not pass for a default. */
export function parseParameters<Shape extends z.ZodRawShape>(
  ctx: Context,
  shape: Shape,
  given: unknown,
): z.output<z.ZodObject<Shape>> {
  const parsed = z.strictObject(shape).safeParse(given);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  if (issue?.code === 'unrecognized_keys' && issue.path.length === 0) {
    const [parameter] = issue.keys;
    const known = Object.keys(shape).join(', ') || 'none';
    ctx.throw(400, `${parameter}: is not a parameter here; there are: ${known}`, { parameter });
  }
  const parameter = issue?.path.join('.') || undefined;
  const cause =
    issue?.code === 'invalid_value' && issue.message.startsWith('Invalid')
      ? `must be one of ${issue.values.join(', ')}`
      : issue?.message;
  ctx.throw(400, `${parameter ?? 'the body'}: ${cause}`, { parameter });
}
