// All that the package exports. Each name here is kept for good: see docs/package.md.

export {
  openRepository,
  type HarvestOptions,
  type OpenOptions,
  type Repository,
  type UploadOptions,
} from './src/web/embedded.js';
export * from './oai/client/index.js';
export { InputError, StorageError, UsageError } from './src/model/errors.js';

export type { Converter } from './harvesters/converters/converter.js';
export type { HarvestFilter } from './harvesters/plugins.js';
export type { XmlElement } from './src/formats/xml/tree.js';
export type { MarcRecord } from './src/model/marc.js';
export type { MetadataFormat, ObjectType } from './src/model/plugins.js';
export type { Report } from './src/model/report.js';
export type { ItemView, ObjectView, RecordView } from './src/model/views.js';
