import { setImmediate as pause } from 'node:timers/promises';
import { parseRecord, peekAtHeader, type ParsedRecord } from '../../oai/client/record.js';
import { warningInto } from '../../oai/client/response.js';
import type { Library } from '../../src/core/library.js';
import { attribute, type XmlElement } from '../../src/lib/xml/tree.js';
import type { Verbatim } from '../../src/lib/xml/verbatim.js';
import { originKey } from '../../src/model/match-keys.js';
import {
  digestOfText,
  loadOriginals,
  settledDigests,
  type StoredOriginal,
} from '../../src/storage/originals.js';
import { packAll } from '../../src/storage/packed-xml.js';
import { deletion, type HarvestedItem } from '../run/items.js';
import type { Source } from '../sources/source.js';
import { deriver } from './derive.js';
import { converterOf, type Recipe } from './recipe.js';

export interface Listing {
  readonly prefix: string;
  readonly isCompanion: boolean;
  /** Every record is converted, also one that comes unchanged. */
  readonly isForced: boolean;
}

/** Turns the `record` elements of one page into items. Call it for the pages of one list, in order. */
export type ReadPage = (records: readonly Verbatim[]) => Promise<HarvestedItem[]>;

export const READ_BETWEEN_PAUSES = 8;

/** The schema that a payload names for its own namespace. */
function schemaOf(payload: XmlElement): string | undefined {
  const pairs = attribute(payload, 'schemaLocation')?.trim().split(/\s+/) ?? [];
  return pairs.find((_, at) => at % 2 === 1 && pairs[at - 1] === payload.namespace);
}

/** A record whose text is stored already, and was settled under today's rules, is not even parsed. */
export function pageReader(library: Library, recipe: Recipe, listing: Listing): ReadPage {
  const { database, config, clock } = library;
  const { source, rules, formats } = recipe;
  const { prefix, isCompanion, isForced } = listing;
  const derive = deriver(library, recipe);
  const downloads = downloadsOf(source);
  const isOpaque = !converterOf(recipe, prefix);
  const load = (keys: string[]): Promise<Map<string, StoredOriginal[]>> =>
    loadOriginals(database.sql, keys, { withBodies: formats.size > 1 });
  /** By key, the originals as the last page with changes leaves them. It may not have committed yet. */
  let earlier = new Map<string, StoredOriginal[]>();

  function noteFormatOf({ metadata }: ParsedRecord): void {
    const format = formats.get(prefix);
    if (!format || !metadata?.namespace || (format.namespace && format.schema)) return;
    const namespace = format.namespace ?? metadata.namespace;
    const schema = format.schema ?? schemaOf(metadata);
    if (namespace !== format.namespace || schema !== format.schema)
      formats.set(prefix, { ...format, namespace, schema });
  }

  /** Gives the item, and all its originals once it is stored. */
  async function read(
    record: ParsedRecord,
    digest: string,
    known: readonly StoredOriginal[],
  ): Promise<[HarvestedItem, StoredOriginal[]]> {
    const { identifier, datestamp, sets } = record;
    const header = { identifier, datestamp, sets, deleted: false };
    if (!identifier) return [{ header }, []];
    // The item's own list says whether it is deleted.
    if (record.deleted)
      return isCompanion
        ? [{ header, isCompanion }, [...known]]
        : [deletion(source.name, header), []];
    noteFormatOf(record);
    const old = known.find((one) => one.prefix === prefix);
    const same = old?.digest === digest ? old : undefined;
    const original: StoredOriginal = {
      key: originKey(source.name, identifier),
      prefix,
      datestamp,
      sets,
      harvested: same?.harvested ?? Math.floor(clock() / 1000),
      digest,
      isRepaired: record.repaired,
      isCompanion: isCompanion && (old?.isCompanion ?? true),
      // Until its page has committed, it has been through no rules.
      rules: '',
      state: same?.state ?? 'waiting',
      downloads: downloads || (same?.downloads ?? ''),
    };
    const others = known.filter((one) => one !== old);
    const derived = await derive([original, ...others], { original, record });
    const more = {
      header,
      fresh: original,
      treated: others,
      isOpaque: isOpaque && !same,
      isCompanion,
    };
    const item = Object.assign(derived ?? {}, more);
    return [item, [original, ...others]];
  }

  return async (records) => {
    const identifiers = records.map(({ text }) => peekAtHeader(text, 'identifier'));
    const keys = identifiers.map((identifier) => originKey(source.name, identifier));
    const treatment = { rules, downloads, isCompanion };
    const asked = isForced
      ? new Set<string>()
      : settledDigests(database.sql, keys, prefix, treatment);
    const digests = records.map(({ text }) => digestOfText(text));
    const settled = await asked;
    // An item that changes earlier in this page or the last is not settled, whatever the database says.
    const changing = new Set<string>();
    const isSkipped = keys.map((key, at) => {
      if (settled.has(digests[at] ?? '') && !changing.has(key) && !earlier.has(key)) return true;
      changing.add(key);
      return false;
    });
    const packing = packAll(records.flatMap(({ text }, at) => (isSkipped[at] ? [] : text)));
    const stored = await load([...changing]);
    const latest = new Map<string, StoredOriginal[]>();
    const items: HarvestedItem[] = [];
    for (const [at, verbatim] of records.entries()) {
      const [peeked = '', digest = ''] = [keys[at], digests[at]];
      if (isSkipped[at]) {
        const [identifier = '', datestamp] = [
          identifiers[at],
          peekAtHeader(verbatim.text, 'datestamp'),
        ];
        items.push({ header: { identifier, datestamp, sets: [], deleted: false }, isCompanion });
        continue;
      }
      const warnings: string[] = [];
      const record = parseRecord(verbatim, config.limits, warningInto(warnings));
      const key = originKey(source.name, record.identifier);
      const known =
        latest.get(key) ??
        earlier.get(key) ??
        (key === peeked ? stored : await load([key])).get(key);
      const [item, originals] = await read(record, digest, known ?? []);
      latest.set(key, originals);
      items.push(
        warnings.length > 0 ? { ...item, warnings: [...warnings, ...(item.warnings ?? [])] } : item,
      );
      // Lets the writes of the previous page go on between two records.
      if (at % READ_BETWEEN_PAUSES === 0) await pause();
    }
    if (latest.size > 0) earlier = latest;
    const bodies = await packing;
    for (const [at, { fresh }] of items.filter((_, at) => !isSkipped[at]).entries())
      if (fresh) fresh.body = bodies[at];
    return items;
  };
}

function downloadsOf({ files, figures }: Source): string {
  return [...(figures ? ['figures'] : []), ...(files ? ['files'] : [])].join(' ');
}
