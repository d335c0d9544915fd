import { xoaiElements, xoaiValue, type DspaceField } from '../../../src/formats/dspace/fields.js';
import type { XmlElement } from '../../../src/lib/xml/tree.js';
import { SOURCE_RESTRICTION } from '../../../src/model/source-restrictions.js';
import { embargoUntil } from '../embargo-dates.js';

// Who may read a DSpace item's files. `day` is always the day of the record's datestamp and never
// today, so that one original always converts to the same record.

export interface Access {
  /** In the words of OpenAIRE. */
  readonly level: 'openAccess' | 'embargoedAccess' | 'restrictedAccess';
  /** The day, month or year in which an embargo ends. */
  readonly until?: string;
  /** The file may stay closed to the public after `until`. */
  readonly mayLast?: true;
}

const OPEN: Access = { level: 'openAccess' };
const RESTRICTED: Access = { level: 'restrictedAccess' };

const RIGHTS_FIELD = /rights|access(?!ion|ib)/;
/** Access levels in words, and as COAR's codes. */
const EMBARGOED_LEVEL = /^(?:info:eu-repo\/semantics\/)?embargo|\/c_f1cf$/i;
const CLOSED_LEVEL =
  /^(?:info:eu-repo\/semantics\/)?(?:restricted|closed|metadata.only)|\/c_(?:16ec|14cb)$/i;
const NO_EMBARGO = /^(?:no|none|false|0|n\/a)\b/i;

function dateIn(value: string | undefined): string | undefined {
  return /\b\d{4,5}(?:-\d\d){0,2}(?!\d)/.exec(value ?? '')?.[0];
}

/** DSpace writes an embargo without end as the year 10000, which would sort before 2000. */
function isNever(date: string): boolean {
  return /^\d{5}/.test(date);
}

function embargo(until: string | undefined, day: string): Access {
  if (until && isNever(until)) return RESTRICTED;
  // An embargo until `2030-01` may last to the end of that month.
  const isOver = until && `${until}-99-99`.slice(0, 10) <= day;
  return isOver ? OPEN : { level: 'embargoedAccess', until };
}

/** What the item's description says. Each installation names its own fields for an embargo. */
export function describedAccess(fields: readonly DspaceField[], day: string): Access {
  const levels = fields.filter(({ key }) => RIGHTS_FIELD.test(key)).map(({ value }) => value);
  const terms = fields
    .filter(({ key, value }) => key.includes('embargo') || value.includes('/embargoEnd/'))
    .map(({ value }) => value)
    .filter((value) => !NO_EMBARGO.test(value));
  const available = fields
    .filter(({ key }) => key === 'dc.date.available')
    .flatMap(({ value }) => dateIn(value) ?? [])
    .filter((date) => isNever(date) || (day && date > day));
  const ends = [...terms.flatMap((term) => dateIn(term) ?? []), ...available];
  const isClosed = levels.some((level) => CLOSED_LEVEL.test(level));
  if (isClosed || terms.includes('forever') || ends.some(isNever)) return RESTRICTED;
  const isEmbargoed =
    terms.length + ends.length > 0 || levels.some((level) => EMBARGOED_LEVEL.test(level));
  return isEmbargoed ? embargo(ends.sort().at(-1), day) : OPEN;
}

/** The `access-status` that newer versions work out from the item's primary file. */
export function itemAccess(metadata: XmlElement, day: string): Access | undefined {
  const [status] = xoaiElements(xoaiElements(metadata, 'others')[0], 'access-status');
  const value = xoaiValue(status, 'value');
  if (value === 'embargo') return embargo(dateIn(xoaiValue(status, 'embargo')), day);
  return value === 'restricted' ? RESTRICTED : undefined;
}

/** Undefined when the bitstream says nothing, as in DSpace up to 6.3. */
export function bitstreamAccess(bitstream: XmlElement, day: string): Access | undefined {
  const [policies] = xoaiElements(bitstream, 'resourcePolicies');
  if (policies) return policyAccess(xoaiElements(policies, 'resourcePolicy'), day);
  // DSpace 6.4 sums the policies up, as in `embargoed access|||2030-01-01`. That may be the day
  // on which a group gets access, and not the public, so it never opens the file.
  const summary = xoaiValue(bitstream, 'drm');
  if (summary === undefined) return undefined;
  if (summary.startsWith('embargoed')) return { ...embargo(dateIn(summary), ''), mayLast: true };
  return summary === 'open access' ? OPEN : RESTRICTED;
}

/** Access that ends on a given day is not open, since a copy would stay open after it. */
function policyAccess(policies: readonly XmlElement[], day: string): Access {
  const granted = policies
    .filter(
      (policy) =>
        xoaiValue(policy, 'group') === 'Anonymous' &&
        xoaiValue(policy, 'action') === 'READ' &&
        !xoaiValue(policy, 'end-date'),
    )
    .map((policy) => xoaiValue(policy, 'start-date'))
    .map((start) => (start ? embargo(dateIn(start), day) : OPEN));
  return granted.find(isOpen) ?? granted[0] ?? RESTRICTED;
}

export function isOpen({ level }: Access): boolean {
  return level === 'openAccess';
}

export function restrictionOf(access: Access): string | undefined {
  if (isOpen(access)) return undefined;
  return (access.mayLast ? undefined : embargoUntil(access.until, 'end')) ?? SOURCE_RESTRICTION;
}
