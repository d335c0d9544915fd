import type { Context } from 'koa';
import { z } from 'zod';
import { MAX_ID } from '../model/addresses.js';

// Parameters arrive as text. These schemas convert them, and OpenAPI shows the converted type.

/** `on` is what a checkbox sends. */
export const flag = z
  .preprocess(
    (text) => z.stringbool().safeParse(text).data ?? text,
    z.boolean({ error: 'must be true or false' }),
  )
  .default(false);

export function wholeNumber(least: number, most = MAX_ID): z.ZodType<number> {
  const error = `must be a whole number from ${least}${most < MAX_ID ? ` to ${most}` : ''}`;
  return z.preprocess(
    (text) => (typeof text === 'string' && /^\d+$/.test(text) ? Number(text) : text),
    z.int({ error }).min(least, { error }).max(most, { error }),
  );
}

const plainWords: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === 'invalid_value') return `must be one of ${issue.values.join(', ')}`;
  if (issue.code === 'unrecognized_keys') return 'is not known here';
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'is missing';
  return `must be one ${issue.expected === 'record' ? 'object' : issue.expected}`;
};

/** Throws 400 with the name of the part that is wrong. */
export function parseValue<Value>(ctx: Context, schema: z.ZodType<Value>, given: unknown): Value {
  const parsed = schema.safeParse(given, { error: plainWords });
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const unknown = issue?.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [];
  const parameter = [...(issue?.path ?? []), ...unknown].join('.') || undefined;
  ctx.throw(400, `${parameter ?? 'the body'}: ${issue?.message}`, { parameter });
}

/** An unknown parameter is refused, so that a typo such as `mod=replace` is not ignored. */
export function parseParameters<Shape extends z.ZodRawShape>(
  ctx: Context,
  shape: Shape,
  given: unknown,
): z.output<z.ZodObject<Shape>> {
  return parseValue(ctx, z.strictObject(shape), given);
}
