import { join, resolve } from 'node:path';
import type { Config } from '../config/schema.js';
import type { FileStore } from './file-store.js';
import { folderStore } from './folder-store.js';

export async function openFileStore(config: Config, dataFolder: string): Promise<FileStore> {
  const { folder, s3 } = config.files;
  if (s3) return (await import('./s3-store.js')).s3Store(s3, process.env);
  return folderStore(folder ? resolve(config.folder, folder) : join(dataFolder, 'files'));
}
