import { z } from 'zod';
import { httpUrl, withoutFinalSlash } from './values.js';

const PREFIX = 'must be a DOI prefix in quotes, such as "10.12345"';

export const doiSchema = z.strictObject({
  // No default: DataCite's test and production services differ in what can be undone.
  url: httpUrl
    .regex(/^[^?#@]+$/, 'must be a plain address, without a query or a user')
    .regex(/^(https:|http:\/\/(localhost|127\.0\.0\.1|\[::1\])([:/]|$))/, 'must be https')
    .transform(withoutFinalSlash),
  prefix: z.string(PREFIX).regex(/^10\.\d{4,9}$/, PREFIX),
  username: z.string().regex(/^[^\s:]+$/, 'must be a DataCite repository ID'),
  passwordEnv: z
    .string()
    .regex(/^[A-Z_][A-Z\d_]*$/, 'must be the name of an environment variable, in upper case')
    .default('DATACITE_PASSWORD'),
});

export type DoiAccount = z.output<typeof doiSchema>;
