import { isWebUrl } from '../../src/formats/marc/identifier-fields.js';
import { splitFileName } from '../../src/model/file-names.js';
import { values, type MarcRecord } from '../../src/model/marc.js';
import { strictest } from '../../src/model/source-restrictions.js';
import type { RemoteFile } from './converter.js';

/** What a payload says about a file. The rest is taken from the URL. */
export type FileLink = Partial<RemoteFile>;

const FULL_TEXT_PATH = /^[^?#]*\.(?:pdf|ps|ps\.gz|epub|djvu)(?:[?#]|$)/i;
/** Extensions of a script that serves a file (`get.php`), which say nothing about the file. */
const SCRIPT = /^\.(?:php|aspx?|jsp|cgi|pl|do)$/;

export function isFullTextUrl(url: string | undefined): boolean {
  return FULL_TEXT_PATH.test(url ?? '') && isWebUrl(url);
}

export function linkedFullTexts(marc: MarcRecord): RemoteFile[] {
  const urls = values(marc, '856', 'u').filter(isFullTextUrl);
  return remoteFiles(urls.map((url) => ({ url })));
}

/** One file for each distinct http(s) URL, each with a unique name. */
export function remoteFiles(links: readonly FileLink[]): RemoteFile[] {
  const byUrl = new Map<string, RemoteFile>();
  const names = new Set<string>();
  for (const { url, description, restriction, ...link } of links) {
    if (!url || !isWebUrl(url)) continue;
    const known = byUrl.get(url);
    if (known && restriction)
      byUrl.set(url, { ...known, restriction: strictest(known.restriction, restriction) });
    if (known) continue;
    const inUrl = fileNamedBy(url);
    const format = link.format ?? inUrl.format;
    const name = freeName(safeName(link.name ?? inUrl.name), format, names);
    names.add(name);
    const role = link.role ?? 'Main';
    byUrl.set(url, {
      url,
      name,
      format,
      role,
      ...(description && { description }),
      ...(restriction && { restriction }),
    });
  }
  return [...byUrl.values()];
}

function fileNamedBy(url: string): { name: string; format: string } {
  const file = splitFileName(url);
  return file.format && !SCRIPT.test(file.format) ? file : { name: '', format: '' };
}

function safeName(name: string): string {
  const withoutPath = name.replace(/[/\\\x00-\x1f]/g, '_').replace(/^[. ]+/, '');
  return withoutPath.trim() || 'fulltext';
}

/** Prefers `fulltext_ps` to `fulltext_2`: a number changes when the source reorders its links. */
function freeName(wanted: string, format: string, taken: ReadonlySet<string>): string {
  if (!taken.has(wanted)) return wanted;
  const base = wanted + format.replaceAll('.', '_');
  let name = base;
  for (let number = taken.size + 1; taken.has(name); number++) name = `${base}_${number}`;
  return name;
}
