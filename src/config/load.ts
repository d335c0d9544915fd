import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parse } from 'yaml';
import type { z } from 'zod';
import { messageOf, UsageError } from '../lib/errors.js';
import { lazyPackage } from '../lib/lazy.js';
import { packagePath } from './package.js';
import { configSchema, type Config } from './schema.js';

const iconv = lazyPackage<typeof import('iconv-lite')>('iconv-lite');

export type Settings = Readonly<Record<string, unknown>>;

function isMap(value: unknown): value is Settings {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function decode(bytes: Buffer): string {
  const isUtf16 = bytes[0] === 0xff || bytes[0] === 0xfe || bytes.includes(0);
  if (isUtf16) return iconv().decode(bytes, 'utf-16');
  if (!isUtf8(bytes)) throw new Error('it is not UTF-8; save it as UTF-8');
  return new TextDecoder().decode(bytes);
}

/**
 * YAML copied from a web page often has no-break spaces where its syntax needs plain ones. This
 * replaces them, but keeps those between two words, as in a name.
 */
function withPlainSpaces(text: string): string {
  return text.replace(/\p{Zs}+/gu, (blanks, at: number) => {
    const isAfterSyntax = at === 0 || /[-\n:,[{]/.test(text.charAt(at - 1));
    const isBeforeSyntax = /^[\n#\]}]?$/.test(text.charAt(at + blanks.length));
    return isAfterSyntax || isBeforeSyntax ? ' '.repeat(blanks.length) : blanks;
  });
}

/** Reads a YAML file whose top level is a map. */
export function readSettings(file: string): Settings {
  try {
    const text = decode(readFileSync(file)).replace(/\r\n?/g, '\n');
    const settings: unknown = parse(withPlainSpaces(text)) ?? {};
    if (!isMap(settings)) throw new Error('it must hold keys and values');
    return settings;
  } catch (error) {
    throw new UsageError(`cannot read ${file}: ${messageOf(error)}`);
  }
}

/** A collection with nothing after its name (`maps:`) reads as null, but is still defined. */
function withEmptyMaps(collections: Settings): Settings {
  return Object.fromEntries(Object.entries(collections).map(([spec, one]) => [spec, one ?? {}]));
}

export function overlay(base: Settings, over: Settings): Settings {
  const merged = { ...base };
  for (const [key, value] of Object.entries(over)) {
    const under = merged[key];
    // A key with nothing after it reads as null, and means that nothing was set.
    if (value === undefined || value === null) continue;
    merged[key] =
      isMap(under) && isMap(value)
        ? overlay(under, key === 'collections' ? withEmptyMaps(value) : value)
        : value;
  }
  return merged;
}

/** One line for each wrong key. */
export function describeIssues(error: z.ZodError): string {
  const lines = error.issues.flatMap((issue) => {
    const path = issue.path.map(String);
    if (issue.code === 'unrecognized_keys') {
      return issue.keys.map((key) => `${[...path, key].join('.')}: unknown key`);
    }
    const cause = issue.code === 'invalid_key' ? issue.issues[0] : issue;
    return `${path.join('.')}: ${cause?.message}`;
  });
  return lines.join('\n');
}

let defaults: Settings | undefined;

export function defaultSettings(): Settings {
  return (defaults ??= readSettings(packagePath('config', 'default.yaml')));
}

/** Starts from the defaults, applies `from` (a YAML file, or settings), then applies `overrides`. */
export function loadConfig(from: string | Settings = {}, overrides: Settings = {}): Config {
  const isFile = typeof from === 'string';
  const given = isFile ? readSettings(from) : from;
  const result = configSchema.safeParse([defaultSettings(), given, overrides].reduce(overlay));
  if (!result.success) {
    const where = isFile ? ` in ${from}` : '';
    throw new UsageError(`wrong configuration${where}:\n${describeIssues(result.error)}`);
  }
  return { ...result.data, folder: isFile ? dirname(resolve(from)) : process.cwd() };
}
