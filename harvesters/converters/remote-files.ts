import { isWebUrl } from '../../src/formats/marc/identifier-fields.js';
import { splitFileName } from '../../src/model/file-names.js';
import type { RemoteFile } from './converter.js';

/** What a payload says about a file. The rest is taken from the URL. */
export type FileLink = Partial<RemoteFile>;

const FULL_TEXT_PATH = /^[^?#]*\.(?:pdf|ps|ps\.gz|epub|djvu)(?:[?#]|$)/i;
/** Endings of the script that serves a file, which say nothing about the file. */
const SCRIPT = /^\.(?:php|aspx?|jsp|cgi|pl|do)$/;

export function isFullTextUrl(url: string | undefined): boolean {
  return FULL_TEXT_PATH.test(url ?? '') && isWebUrl(url);
}

/** One file for each http(s) URL, under names that differ. */
export function remoteFiles(links: readonly FileLink[]): RemoteFile[] {
  const byUrl = new Map<string, RemoteFile>();
  const names = new Set<string>();
  for (const { url, description, ...link } of links) {
    if (!url || !isWebUrl(url) || byUrl.has(url)) continue;
    const inUrl = fileNamedBy(url);
    const format = link.format ?? inUrl.format;
    const name = freeName(safeName(link.name ?? inUrl.name), format, names);
    names.add(name);
    byUrl.set(url, {
      url,
      name,
      format,
      role: link.role ?? 'Main',
      ...(description && { description }),
    });
  }
  return [...byUrl.values()];
}

function fileNamedBy(url: string): { name: string; format: string } {
  const file = splitFileName(url);
  return file.format && !SCRIPT.test(file.format) ? file : { name: '', format: '' };
}

function safeName(name: string): string {
  return (
    name
      .replace(/[/\\\x00-\x1f]/g, '_')
      .replace(/^[. ]+/, '')
      .trim() || 'fulltext'
  );
}

/** The format tells a second `fulltext` apart better than a number, which a reordering changes. */
function freeName(wanted: string, format: string, taken: ReadonlySet<string>): string {
  if (!taken.has(wanted)) return wanted;
  const base = wanted + format.replaceAll('.', '_');
  let name = base;
  for (let number = taken.size + 1; taken.has(name); number++) name = `${base}_${number}`;
  return name;
}
