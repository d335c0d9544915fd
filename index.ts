// All that the package exports. Each name here is kept for good: see docs/package.md.

export { openRepository, type Repository } from './src/app/repository.js';
export type {
  HarvestOptions,
  OpenOptions,
  ReconvertOptions,
  UploadOptions,
} from './src/app/options.js';
export type { ReconversionReport } from './harvesters/originals/foreground.js';
export { StorageError, UsageError } from './src/lib/errors.js';

export { createOaiClient, type OaiClient, type OaiListQuery } from './oai/client/client.js';
export type { OaiFormat, OaiHeader, OaiIdentity, OaiSet } from './oai/client/elements.js';
export type { OaiRecord } from './oai/client/record.js';
export { RetryLaterError, TransportError } from './oai/client/errors.js';
export type { OaiClientOptions } from './oai/client/options.js';
export { OaiError } from './oai/protocol.js';

export type { Converter } from './harvesters/converters/converter.js';
export type { HarvestFilter } from './harvesters/sources/plugins.js';
export type { XmlElement } from './src/lib/xml/tree.js';
export type { MarcRecord } from './src/model/marc.js';
export type { MetadataFormat, ObjectType } from './src/model/plugins.js';
export type { Report } from './src/model/report.js';
export type { ItemView, ObjectView, RecordView } from './src/model/views.js';
