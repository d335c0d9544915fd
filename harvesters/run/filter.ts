import { z } from 'zod';
import { messageOf } from '../../src/lib/errors.js';
import type { MarcRecord } from '../../src/model/marc.js';
import type { HarvestFilter } from '../sources/plugins.js';
import type { HarvestedItem } from './items.js';

const marcShape = z.object({
  leader: z.string().optional(),
  fields: z.array(
    z.union([
      z.object({ tag: z.string(), value: z.string() }),
      z.object({
        tag: z.string(),
        ind1: z.string(),
        ind2: z.string(),
        subfields: z.array(z.tuple([z.string(), z.string()])),
      }),
    ]),
  ),
});

/** The item as the source's filter wants it. A filter that fails sets that record aside. */
export async function filtered(
  filter: HarvestFilter,
  source: string,
  item: HarvestedItem,
): Promise<HarvestedItem> {
  const { header, entry } = item;
  if (!entry?.record?.marc) return item;
  const { identifier, datestamp, sets } = header;
  try {
    // Converters share fields between records, and a filter may change the record that it gets.
    const given = structuredClone(entry.record.marc);
    const verdict = await filter(given, { source, identifier, datestamp, sets });
    const changed = (marc: MarcRecord): HarvestedItem => ({
      ...item,
      entry: { ...entry, record: { ...entry.record, marc } },
    });
    if (verdict === true) return changed(given);
    if (verdict === false) return { header, isFilteredOut: true };
    if (verdict === 'review') return { ...changed(given), isHeld: true };
    const marc: MarcRecord | undefined = marcShape.safeParse(verdict).data;
    if (!marc) throw new Error('it must return true, false, "review" or a record');
    return changed(marc);
  } catch (error) {
    const fault = { message: `the filter failed: ${messageOf(error)}` };
    return { header, entry: { ...entry, fault } };
  }
}
