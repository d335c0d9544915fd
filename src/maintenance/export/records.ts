import { OAI_NAMESPACE } from '../../../oai/protocol.js';
import { utcSeconds } from '../../lib/time.js';
import { escapeAttribute, escapeText } from '../../lib/xml/escape.js';
import { oaiIdentifier, type Site } from '../../model/addresses.js';
import type { ItemRef } from '../../model/graph.js';
import { withoutAncestors } from '../../model/set-specs.js';
import type { ListRow } from '../../storage/exports.js';

// The protocol's `record` outside a response. Each declares its namespace, so it can be a file too.

export const RECORDS = ['<records>\n', '</records>\n'] as const;

export interface Header {
  readonly identifier: string;
  readonly datestamp: string | null;
  readonly sets: readonly string[];
  readonly deleted: boolean;
}

export function headerOf(
  { namespace }: Site,
  item: ItemRef,
  row: ListRow | undefined,
  deleted: boolean,
): Header {
  return {
    identifier: oaiIdentifier(namespace, item),
    datestamp: row ? utcSeconds(row.datestamp) : null,
    sets: withoutAncestors(row?.sets ?? []),
    deleted,
  };
}

export function recordXml(
  { identifier, datestamp, sets, deleted }: Header,
  content = '',
  attributes: Record<string, string | undefined> = {},
): string {
  const field = (name: string, text: string): string => `<${name}>${escapeText(text)}</${name}>`;
  return [
    `<record xmlns="${OAI_NAMESPACE}"`,
    ...Object.entries(attributes).map(([name, value]) =>
      value === undefined ? '' : ` ${name}="${escapeAttribute(value)}"`,
    ),
    deleted ? '><header status="deleted">' : '><header>',
    field('identifier', identifier),
    datestamp === null ? '' : field('datestamp', datestamp),
    ...sets.map((spec) => field('setSpec', spec)),
    `</header>${content}</record>`,
  ].join('');
}
