import { z } from 'zod';

export const doiSchema = z.strictObject({ prefix: z.string() });
