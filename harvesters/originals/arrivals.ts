import { setImmediate as pause } from 'node:timers/promises';
import { parseRecord, peekAtHeader, type ParsedRecord } from '../../oai/client/record.js';
import { warningInto } from '../../oai/client/response.js';
import type { Library } from '../../src/core/library.js';
import { attribute, type XmlElement } from '../../src/lib/xml/tree.js';
import type { Verbatim } from '../../src/lib/xml/verbatim.js';
import { originKey } from '../../src/model/match-keys.js';
import { digestOfText, loadOriginals, type StoredOriginal } from '../../src/storage/originals.js';
import { packXml } from '../../src/storage/packed-xml.js';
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
  /** By key, the originals as the last page leaves them. That page may not have committed yet. */
  let latest = new Map<string, StoredOriginal[]>();

  const isSettled = (one: StoredOriginal): boolean =>
    one.state === 'settled' &&
    one.rules === rules &&
    (isCompanion || !one.isCompanion) &&
    downloads.every((kind) => one.downloads.includes(kind));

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
    { text }: Verbatim,
    digest: string,
    known: readonly StoredOriginal[],
  ): Promise<[HarvestedItem, StoredOriginal[]]> {
    const { identifier, datestamp, sets } = record;
    const header = { identifier, datestamp, sets, deleted: false };
    if (!identifier) return [{ header }, []];
    // The item's own list says whether it is deleted.
    if (record.deleted)
      return isCompanion ? [{ header }, [...known]] : [deletion(source.name, header), []];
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
      state: 'waiting',
      downloads: [...new Set([...downloads, ...(same?.downloads.split(' ') ?? [])])]
        .join(' ')
        .trim(),
      body: packXml(text),
    };
    const others = known.filter((one) => one !== old);
    const derived = await derive([original, ...others], { original, record });
    const item = {
      ...derived,
      header,
      fresh: original,
      treated: others,
      isOpaque: isOpaque && !same,
    };
    return [item, [original, ...others]];
  }

  return async (records) => {
    const identifiers = records.map(({ text }) => peekAtHeader(text, 'identifier'));
    const keys = identifiers.map((identifier) => originKey(source.name, identifier));
    const [stored, earlier] = [await load(keys), latest];
    latest = new Map();
    const originalsAt = (key: string): StoredOriginal[] | undefined =>
      latest.get(key) ?? earlier.get(key) ?? stored.get(key);
    const items: HarvestedItem[] = [];
    for (const [at, verbatim] of records.entries()) {
      const [peeked = '', digest] = [keys[at], digestOfText(verbatim.text)];
      const same = originalsAt(peeked)?.find(
        (one) => one.prefix === prefix && one.digest === digest,
      );
      if (same && !isForced && isSettled(same)) {
        const { datestamp, sets } = same;
        items.push({
          header: { identifier: identifiers[at] ?? '', datestamp, sets, deleted: false },
          isCompanion,
        });
        continue;
      }
      const warnings: string[] = [];
      const record = parseRecord(verbatim, config.limits, warningInto(warnings));
      const key = originKey(source.name, record.identifier);
      const known = originalsAt(key) ?? (key === peeked ? [] : (await load([key])).get(key));
      const [item, originals] = await read(record, verbatim, digest, known ?? []);
      latest.set(key, originals);
      items.push({ ...item, isCompanion, warnings: [...warnings, ...(item.warnings ?? [])] });
      // Lets the writes of the previous page go on between two records.
      await pause();
    }
    return items;
  };
}

function downloadsOf({ files, figures }: Source): string[] {
  return [...(files ? ['files'] : []), ...(figures ? ['figures'] : [])];
}
