import { join, resolve } from 'node:path';
import type { Config } from '../config/schema.js';
import type { FileStore } from './file-store.js';
import { folderStore } from './folder-store.js';

export async function openFileStore(config: Config, dataFolder: string): Promise<FileStore> {
  const { folder } = config.files;
  return folderStore(folder ? resolve(config.folder, folder) : join(dataFolder, 'files'));
}
