import type { Limits } from '../../lib/limits.js';
import { groupBy, present } from '../../lib/plain-data.js';
import { parseUtc } from '../../lib/time.js';
import { excerpt } from '../../lib/xml/faults.js';
import { DOCUMENT_COMMANDS, type DocumentOperation, type FileChange } from '../../model/changes.js';
import { splitFileName } from '../../model/file-names.js';
import { subfieldValues } from '../../model/marc.js';
import type { MoreInfo } from '../../model/more-info.js';
import { encodingName } from '../../model/versions.js';
import {
  encodingOf,
  infoOf,
  nonEmpty,
  numberOrTmp,
  refusal,
  valueOf,
  type Instruction,
} from './instruction-field.js';

// FFT: Invenio's way to attach, describe and remove a record's files.

const FLAGS = [
  'HIDDEN',
  'PERFORM_HIDE_PREVIOUS',
  'PDF/A',
  'STAMPED',
  'PDFOPT',
  'CONVERTED',
  'OCRED',
];

function unlessKept(value: string | undefined): string | undefined {
  return value === 'KEEP-OLD-VALUE' ? undefined : value;
}

function flagsOf(fft: Instruction): string[] | undefined {
  const values = subfieldValues(fft, 'o');
  const flags = values.map((flag) => flag.trim().toUpperCase()).filter(Boolean);
  const unknown = flags.find((flag) => !FLAGS.includes(flag));
  if (unknown) throw refusal(fft, `$o "${excerpt(unknown)}" is none of ${FLAGS.join(', ')}`);
  return values.length > 0 ? flags : undefined;
}

function timeOf(fft: Instruction): string | undefined {
  const time = valueOf(fft, 's');
  if (!time) return time;
  const [, day, clock = '00:00:00'] = /^(.{10})(?:[ T](.{8})Z?)?$/.exec(time) ?? [];
  if (parseUtc(`${day}T${clock}Z`) !== undefined) return `${day} ${clock}`;
  throw refusal(fft, `$s "${excerpt(time)}" is not a time as YYYY-MM-DD hh:mm:ss`);
}

function filesOf(fft: Instruction, limits: Limits): FileChange[] {
  const [location, icon, flags] = [
    nonEmpty(fft, 'a'),
    unlessKept(nonEmpty(fft, 'x')),
    flagsOf(fft),
  ];
  const { format, subformat } = encodingOf(fft);
  const values = present({
    location,
    format: format ?? (location && splitFileName(location).format),
    description: unlessKept(valueOf(fft, 'd')),
    comment: unlessKept(valueOf(fft, 'z')),
    flags,
    modified: timeOf(fft),
    info: infoOf(fft, 'b', limits),
    formatInfo: infoOf(fft, 'u', limits),
  });
  if (values.format === undefined && (values.formatInfo || subformat))
    throw refusal(fft, 'needs a format, in $f or $a, for $u or a subformat');
  const files: FileChange[] = Object.keys(values).length > 0 ? [{ ...values, subformat }] : [];
  if (icon === undefined) return files;
  const hidden = flags?.includes('HIDDEN') && { flags: ['HIDDEN'] };
  const iconFormat = splitFileName(icon).format;
  return [...files, { location: icon, format: iconFormat, subformat: 'icon', ...hidden }];
}

function nameOf(fft: Instruction): string {
  const [name, location] = [nonEmpty(fft, 'n'), nonEmpty(fft, 'a')];
  if (name !== undefined || location === undefined) return name ?? '';
  const parts = splitFileName(location);
  const [whole, { format }] = [parts.name + parts.format, encodingOf(fft)];
  const isLongFormat = format && whole !== format && whole.toLowerCase().endsWith(format);
  return isLongFormat ? whole.slice(0, -format.length) : parts.name;
}

/** Reads a subfield from all FFT fields of one document, and throws if their values differ. */
function agreed<T>(
  fields: readonly Instruction[],
  code: string,
  read: (fft: Instruction, code: string) => T | undefined,
): T | undefined {
  let found: T | undefined;
  for (const fft of fields) {
    const value = read(fft, code);
    found ??= value;
    if (value !== undefined && JSON.stringify(value) !== JSON.stringify(found))
      throw refusal(fft, `fields of the document "${nameOf(fft)}" differ in $${code}`);
  }
  return found;
}

/** Joins the MoreInfo of FFT fields. `mergeInfo` would drop the `null`s that delete stored keys. */
function joinedInfo(
  fields: readonly Instruction[],
  code: string,
  limits: Limits,
): MoreInfo | undefined {
  const namespaces = new Map<string, MoreInfo[string]>();
  for (const fft of fields) {
    for (const [name, keys] of Object.entries(infoOf(fft, code, limits) ?? {}))
      namespaces.set(name, { ...keys, ...namespaces.get(name) });
  }
  return namespaces.size > 0 ? Object.fromEntries(namespaces) : undefined;
}

function distinctFiles(fields: readonly Instruction[], limits: Limits): FileChange[] {
  const locations = new Map<string, string>();
  return fields.flatMap((fft) => {
    const files = filesOf(fft, limits);
    for (const { location, ...file } of files) {
      if (location === undefined) continue;
      const name = encodingName(file);
      if ((locations.get(name) ?? location) !== location)
        throw refusal(fft, `gives "${nameOf(fft)}" two ${name} files; name one apart with $n`);
      locations.set(name, location);
    }
    return files;
  });
}

function documentOf(
  first: Instruction,
  fields: readonly Instruction[],
  limits: Limits,
): DocumentOperation {
  const name = nameOf(first);
  const type = agreed(fields, 't', (fft, code) => unlessKept(nonEmpty(fft, code)));
  const command = DOCUMENT_COMMANDS.find((known) => known === type);
  const restriction = agreed(fields, 'r', (fft, code) => unlessKept(valueOf(fft, code)));
  const [object, version] = [agreed(fields, 'i', numberOrTmp), agreed(fields, 'v', numberOrTmp)];
  if (!name && typeof object !== 'number' && !command?.startsWith('FIX-'))
    throw refusal(first, 'needs a file in $a, a name in $n or an object in $i');
  if (restriction === 'DELETED')
    throw refusal(first, '$r DELETED is reserved; remove a document with $t DELETE');
  return {
    op: 'document',
    name,
    files: distinctFiles(fields, limits),
    ...present({
      line: first.line,
      newName: agreed(fields, 'm', nonEmpty),
      role: command ? undefined : type,
      command,
      restriction,
      objectId: typeof object === 'number' ? object : undefined,
      objectTmp: typeof object === 'object' ? object.tmp : undefined,
      version: typeof version === 'number' ? version : undefined,
      versionTmp: typeof version === 'object' ? version.tmp : undefined,
      info: joinedInfo(fields, 'w', limits),
      versionInfo: joinedInfo(fields, 'p', limits),
    }),
  };
}

/** One operation for each document that a record's FFT fields name. */
export function documentOperations(
  fields: readonly Instruction[],
  limits: Limits,
): DocumentOperation[] {
  const documents = groupBy(fields, (fft) => nameOf(fft) || `\0${nonEmpty(fft, 'i')}`);
  return [...documents.values()].flatMap((group) =>
    group[0] ? documentOf(group[0], group, limits) : [],
  );
}
