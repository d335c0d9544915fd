import { lazyPackage } from '../lib/lazy.js';

export const mime = lazyPackage<typeof import('mime-types')>('mime-types');

/** Formats of scientific files that `mime-types` lacks, or takes for something else. */
const SCIENTIFIC = new Map([
  ['.fits', 'application/fits'],
  ['.h5', 'application/x-hdf5'],
  ['.hdf5', 'application/x-hdf5'],
  ['.py', 'text/x-python'],
  ['.tgz', 'application/gzip'],
]);

/** The media type of a format such as `.pdf` or `.tar.gz`. */
export function mediaType(format: string): string {
  return SCIENTIFIC.get(format) ?? (mime().lookup(`file${format}`) || 'application/octet-stream');
}

/** The usual format of a media type, with its dot; empty when the type does not tell. */
export function formatOfMediaType(type: string | undefined): string {
  const found = type && type !== 'application/octet-stream' && mime().extension(type);
  return found ? `.${found}` : '';
}
