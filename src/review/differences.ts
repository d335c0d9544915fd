import { without } from '../lib/plain-data.js';
import type { Relation, StoredObject, StoredRecord } from '../model/graph.js';
import { fieldLine } from '../model/marc-text.js';
import type { MarcRecord } from '../model/marc.js';
import type { MoreInfo } from '../model/more-info.js';
import { encodingName } from '../model/versions.js';
import type { GraphChanges } from '../storage/graph.js';
import type { Change } from '../storage/records.js';

/** How one record, object or relation would change, in lines that a cataloguer can read. */
export interface Difference {
  /** Such as `record 5`. Something new is shown with the number that it would get now. */
  readonly subject: string;
  readonly action: 'create' | 'update' | 'remove';
  readonly removed: readonly string[];
  readonly added: readonly string[];
}

function infoLines(place: string, info: MoreInfo): string[] {
  return Object.entries(info).flatMap(([namespace, keys]) =>
    Object.entries(keys).map(
      ([key, value]) => `${place}${namespace}.${key} = ${JSON.stringify(value)}`,
    ),
  );
}

function marcLines(marc: MarcRecord | undefined): string[] {
  return [
    ...(marc?.leader ? [`LDR   ${marc.leader}`] : []),
    ...(marc?.fields.map(fieldLine) ?? []),
  ];
}

export function recordLines({ marc, attachments, origins }: StoredRecord): string[] {
  return [
    ...marcLines(marc),
    ...attachments.map(
      ({ objectId, name, role }) => `attached: object ${objectId} as "${name}" (${role})`,
    ),
    ...origins
      .filter(({ source }) => source)
      .map(
        ({ source, identifier, deleted }) =>
          `source: ${source} ${identifier}${deleted ? ' (deleted)' : ''}`,
      ),
  ];
}

export function objectLines(object: StoredObject): string[] {
  return [
    `${object.type} "${object.name}"${object.deleted ? ' (deleted)' : ''}`,
    ...marcLines(object.marc),
    ...infoLines('', object.info),
    ...object.dois.map(
      ({ doi, version, state }) =>
        `DOI ${doi}${version ? ` of version ${version}` : ''} (${state})`,
    ),
    ...object.versions.flatMap(({ number, info, files }) => [
      ...infoLines(`version ${number}: `, info),
      ...files.flatMap((file) => {
        const place = `version ${number} ${encodingName(file)}: `;
        const { size, sha256, description, comment, restriction, modified, remoteUrl } = file;
        const facts = [
          ...[`${size} bytes`, `SHA-256 ${sha256.slice(0, 12)}`, description, comment, modified],
          ...file.flags,
          restriction && `restricted (${restriction})`,
          remoteUrl && `at ${remoteUrl}`,
        ];
        return [place + facts.filter(Boolean).join(', '), ...infoLines(place, file.info)];
      }),
    ]),
  ];
}

export function relationLines({ type, from, to, info }: Relation): string[] {
  const arrow = `object ${from.objectId} version ${from.version} ${type} object ${to.objectId} version ${to.version}`;
  return [arrow, ...infoLines('', info)];
}

function differences<T extends { id: number }>(
  kind: string,
  changes: readonly Change<T | undefined>[],
  linesOf: (thing: T) => string[],
): Difference[] {
  return changes.map(({ before, after }) => {
    const [old, fresh] = [before ? linesOf(before) : [], after ? linesOf(after) : []];
    return {
      subject: `${kind} ${(after ?? before)?.id}`,
      action: !before ? 'create' : after ? 'update' : 'remove',
      removed: without(old, fresh, String),
      added: without(fresh, old, String),
    };
  });
}

export function describeChanges({ records, objects, relations }: GraphChanges): Difference[] {
  return [
    ...differences('record', records, recordLines),
    ...differences('object', objects, objectLines),
    ...differences('relation', relations, relationLines),
  ];
}

export function differenceLines({ subject, action, removed, added }: Difference): string[] {
  return [
    `${action} ${subject}`,
    ...removed.map((line) => `  - ${line}`),
    ...added.map((line) => `  + ${line}`),
  ];
}
