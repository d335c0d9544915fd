import { z } from 'zod';
import { collectionsSchema } from './collections.js';
import { doiSchema } from './doi.js';
import { filesSchema, verifySchema } from './operations.js';
import { sourcesSchema } from './sources.js';
import { httpUrl, withoutFinalSlash } from './values.js';

const positive = z.int().positive();
const texts = z.array(z.string().min(1));

// The base URL is copied into XML unescaped, so it may contain nothing that needs escaping.
const baseUrl = httpUrl
  .regex(/^[^\s?#&<>"'@]+$/, 'must be a plain address, without a query or a user')
  .transform(withoutFinalSlash);

const tag = z.coerce.string().regex(/^\w{3}$/, 'must be a tag in quotes, such as "084"');

export const configSchema = z.strictObject({
  baseUrl: baseUrl.optional(),
  repository: z.strictObject({
    name: z.string().min(1),
    namespace: z
      .string()
      .regex(/^[a-z][a-z\d-]*(\.[a-z][a-z\d-]*)+$/i, 'must be a domain, such as library.org'),
    adminEmail: z.string().regex(/^\S+@(\S+\.)+\S+$/, 'must be an e-mail address'),
    friends: z.array(httpUrl),
  }),
  oai: z.strictObject({ pageSize: positive.max(10_000), requestsPerMinute: z.int().nonnegative() }),
  server: z.strictObject({ proxies: z.int().nonnegative() }),
  upload: z.strictObject({
    allowedRoots: texts,
    allowedOrigins: z.array(httpUrl.transform((url) => new URL(url).origin)),
    strongTags: z.array(tag),
  }),
  moreInfo: z.strictObject({ private: texts }),
  limits: z.strictObject({
    recordBytes: positive,
    nesting: positive.max(1000),
    fileBytes: positive,
    unpackedBytes: positive,
    redirects: z.int().nonnegative(),
    downloadSeconds: z.number().positive().max(2_000_000),
  }),
  plugins: z.strictObject({ objectTypes: texts, formats: texts, converters: texts }),
  tasks: z.strictObject({ leaseSeconds: z.number().positive(), keepDays: positive }),
  log: z.strictObject({ level: z.enum(['debug', 'info', 'warn', 'error', 'silent']) }),
  files: filesSchema,
  verify: verifySchema,
  sources: sourcesSchema,
  collections: collectionsSchema,
  doi: doiSchema.optional(),
});

export type Config = z.output<typeof configSchema> & {
  /** Where the configuration's relative paths start. */
  readonly folder: string;
};
