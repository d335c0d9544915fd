import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { describeIssues } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { plainName } from '../config/values.js';
import { builtInFormats, type ServedFormat } from '../formats/served.js';
import { messageOf, UsageError } from '../lib/errors.js';
import { digest } from '../model/match-keys.js';
import type { MetadataFormat, ObjectType } from '../model/plugins.js';
import dataset from '../object-types/dataset.js';
import document from '../object-types/document.js';
import figure from '../object-types/figure.js';
import software from '../object-types/software.js';

export const callable = z.custom((value) => typeof value === 'function', 'must be a function');

/** By path, the digest of each plug-in's file when it was last loaded. */
const digests = new Map<string, string>();
/** By path, what sets the URL of an edited plug-in apart from that of its first form. */
const queries = new Map<string, string>();

function pluginPath({ folder }: Config, name: string): string {
  return createRequire(join(folder, 'config')).resolve(name);
}

/** A server loads filters and converters for each run, and must not go on with one that was edited since. */
async function importCurrent(path: string): Promise<{ default: unknown }> {
  const [last, current] = [digests.get(path), digest(await readFile(path, 'utf8'))];
  // Node keeps an ES module by its URL, and a CommonJS one by its path.
  if (last !== undefined && last !== current) {
    delete createRequire(path).cache[path];
    queries.set(path, `?${current}`);
  }
  digests.set(path, current);
  return (await import(pathToFileURL(path).href + (queries.get(path) ?? ''))) as {
    default: unknown;
  };
}

/** A digest of the file of a plug-in that has been loaded. */
export function pluginDigest(config: Config, name: string): string | undefined {
  return digests.get(pluginPath(config, name));
}

/** Imports a plug-in and checks its default export. `key` is the setting that errors name. */
export async function loadPlugin<T>(
  config: Config,
  key: string,
  name: string,
  shape: z.ZodType,
): Promise<T> {
  try {
    const { default: plugin } = await importCurrent(pluginPath(config, name));
    const { error } = shape.safeParse(plugin);
    if (error) throw new Error(`its default export is wrong: ${describeIssues(error)}`);
    return plugin as T;
  } catch (error) {
    const cause = messageOf(error).replace(/\nRequire stack.*/s, '');
    throw new UsageError(`${key}: cannot load ${name}: ${cause}`);
  }
}

export function loadPlugins<T>(
  config: Config,
  kind: keyof Config['plugins'],
  shape: z.ZodType,
): Promise<T[]> {
  return Promise.all(
    config.plugins[kind].map((name) => loadPlugin<T>(config, `plugins.${kind}`, name, shape)),
  );
}

/** A plug-in takes the place of a built-in type of the same name. */
export async function loadObjectTypes(config: Config): Promise<Map<string, ObjectType>> {
  const shape = z.object({
    name: plainName.refine((name) => name !== 'record', 'is what searches and rules call a record'),
    roles: z.array(z.string()).optional(),
    marcType: z
      .string()
      .regex(/^[a-z]$/)
      .optional(),
    dcmiType: z.string().optional(),
    validate: callable.optional(),
    title: callable.optional(),
    view: callable.optional(),
  });
  const plugins = await loadPlugins<ObjectType>(config, 'objectTypes', shape);
  const types = [document, figure, dataset, software, ...plugins];
  return new Map(types.map((type) => [type.name, type]));
}

export async function loadFormats(config: Config): Promise<ServedFormat[]> {
  const url = z.url();
  const shape = z.object({ prefix: plainName, namespace: url, schema: url, render: callable });
  const formats = builtInFormats(config.repository.name);
  for (const plugin of await loadPlugins<MetadataFormat>(config, 'formats', shape)) {
    const { prefix, namespace, schema, revision } = plugin;
    if (formats.some((format) => format.prefix === prefix)) {
      throw new UsageError(`plugins.formats: there is a format ${prefix} already`);
    }
    const render: MetadataFormat['render'] = (item, site) => plugin.render(item, site);
    formats.push({ prefix, namespace, schema, revision, render });
  }
  return formats;
}
