export { OaiError } from '../protocol.js';
export { createOaiClient, type OaiClient, type OaiListQuery } from './client.js';
export type { OaiFormat, OaiHeader, OaiIdentity, OaiRecord, OaiSet } from './elements.js';
export { RetryLaterError, TransportError } from './errors.js';
export type { OaiClientOptions } from './options.js';
