import { z } from 'zod';
import { cronSchedule, httpUrl, variable, withoutFinalSlash } from './values.js';

const s3Schema = z.strictObject({
  /** The bucket's URL, with the bucket's name either in the host or as the path. */
  url: httpUrl
    .regex(/^[^\s?#@]+$/, 'must be the plain address of the bucket, without a query or a user')
    .transform(withoutFinalSlash),
  region: z.string().min(1).default('us-east-1'),
  prefix: z
    .string()
    .regex(/^([\w-][\w.-]*(\/|$))*$/, 'must be a path of letters, digits and . _ -, such as sheaf/')
    .transform((prefix) => prefix.replace(/[^/]$/, '$&/'))
    .default(''),
  accessKeyEnv: variable.default('AWS_ACCESS_KEY_ID'),
  secretKeyEnv: variable.default('AWS_SECRET_ACCESS_KEY'),
});

export type S3Config = z.output<typeof s3Schema>;

export const filesSchema = z
  .strictObject({ folder: z.string().min(1).optional(), s3: s3Schema.optional() })
  .refine(({ folder, s3 }) => !folder || !s3, 'give folder or s3, not both');

export const verifySchema = z.strictObject({ schedule: cronSchedule.optional() });
