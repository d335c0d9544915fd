import { z } from 'zod';

export const collectionsSchema = z.record(z.string(), z.strictObject({}));
