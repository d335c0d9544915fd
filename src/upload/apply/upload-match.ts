import { InputError } from '../../lib/errors.js';
import { subfield } from '../../model/marc.js';
import { decide, type Claim, type Decision, type Hit } from '../../model/matching.js';
import { sameTitle } from '../../model/source-parts.js';
import type { EntryContext } from './context.js';
import { describeHits, findHits, hitOf } from './hits.js';
import type { IncomingRecord } from './incoming-record.js';

// Puts an upload to the matcher, and gives the reason when the upload cannot go on.

const PARTIAL_MODES = ['correct', 'append', 'delete'];
const SAME_TITLE = 'its title';
/** How the key of a 001 without 003 starts. */
const UNNAMED = '035 |';

/** Sheaf's numbers are not stored as keys, so the records that they name are added here. */
async function hitsOfUpload(
  { graph, entry }: EntryContext,
  incoming: IncomingRecord,
  claim: Claim,
): Promise<Hit[]> {
  const { ownId, numberKey, oaiNumber } = incoming;
  const hits = await findHits(graph, incoming.keys);
  if (ownId === undefined && !oaiNumber) return hits;
  const records = new Set(hits.map(({ record }) => record));
  const numbered = ownId === undefined ? undefined : await graph.record(ownId);
  const identified = oaiNumber && (await graph.record(oaiNumber.id));
  if (numbered) records.add(numbered);
  if (identified) records.add(identified);
  // Mode insert moves a 001 to 035, so the same file may mean such a record when it comes again.
  const isOutright = numbered && (entry.record?.id ?? entry.record?.identifier) !== undefined;
  const moved =
    ownId === undefined || !numberKey || isOutright
      ? []
      : hits.flatMap(({ record, keys }) =>
          record !== numbered && keys.includes(numberKey) ? record : [],
        );
  const isAmbiguous = numbered && moved.length > 0;
  const keys = isAmbiguous ? [...claim.keys, SAME_TITLE] : claim.keys;
  const found = [...records].map((record) => {
    const held = [...graph.keysOf(record)];
    if (record === numbered || moved.includes(record)) {
      held.push(`001 ${ownId}`);
      if (isAmbiguous && sameTitle(record.marc, incoming.marc)) held.push(SAME_TITLE);
    }
    if (oaiNumber && record === identified) held.push(oaiNumber.key);
    return hitOf(record, keys, held);
  });
  // A few fields under a bare 001 are more likely a script's, and a whole record the other system's.
  if (isAmbiguous && claim.isPartial)
    found.sort((a, b) => Number(b.record === numbered) - Number(a.record === numbered));
  return found.filter((hit) => hit.keys.length > 0);
}

function claimOf({ mode }: EntryContext, incoming: IncomingRecord): Claim {
  const { marc, keys, ownKeys, ownId, numberKey, oaiNumber } = incoming;
  const purpose = mode === 'insert' || mode === 'insert-or-replace' ? 'create' : 'change';
  const isPartial = PARTIAL_MODES.includes(mode);
  if (ownId === undefined)
    return {
      purpose,
      marc,
      keys,
      isPartial,
      numberKey,
      ownKeys: oaiNumber && !numberKey ? [oaiNumber.key] : ownKeys,
    };
  const number = `001 ${ownId}`;
  const others = keys.filter((key) => key !== numberKey);
  return {
    purpose,
    marc,
    keys: [number, ...others],
    isPartial,
    ownKeys: [number],
    needsOwnKey: !isPartial,
  };
}

function whyNoMatch({ ownId, fingerprint, numberAs035 }: IncomingRecord): string {
  if (ownId !== undefined) return `there is no record ${ownId}`;
  if (fingerprint) return 'the record has no 001, 970, 035, OAI identifier or DOI to match on';
  const system = numberAs035 && subfield(numberAs035, '9');
  return system
    ? `no stored record matches (003 says that its 001 is a number of ${system}, not of this repository)`
    : 'no stored record matches';
}

function whyInDoubt({ ownId }: IncomingRecord, { finding, others }: Decision, chosen: Hit): string {
  const all = [chosen, ...others];
  if (finding === 'distinct')
    return `it shares a key with ${describeHits(all)}, but its numbers say that it is another record`;
  const moved = all.find(({ record, keys }) => record.id !== ownId && keys[0] === `001 ${ownId}`);
  return moved && all.some(({ record }) => record.id === ownId)
    ? `its 001 is the number of record ${ownId}, and also the one that record ${moved.record.id} came with from another system`
    : `its keys point at different records: ${describeHits(all)}`;
}

/** Mode append overwrites nothing, so its 001 outweighs all but a DOI, as it does in Invenio. */
function refuseOthersDois({ chosen, others }: Decision): void {
  for (const { record, keys } of others) {
    const doi = keys.find((key) => key.startsWith('doi ') && !chosen?.keys.includes(key));
    if (doi) throw new InputError(`the DOI ${doi.slice(4)} belongs to record ${record.id}`);
  }
}

/**
 * After `insert` has made record 1 of another catalogue's 001 50, that catalogue's own 001 1 must
 * not replace it. Gives the doubt, if nothing but a 001 without 003 joins the input to such a record.
 */
function renumberingDoubt(
  { ownId, numberKey, marc }: IncomingRecord,
  hit: Hit,
): string | undefined {
  if (hit.record.id !== ownId || hit.keys.length > 1 || !numberKey?.startsWith(UNNAMED)) return;
  const moved = hit.held.find((key) => key.startsWith(UNNAMED) && /\|\d+$/.test(key));
  if (!moved || hit.held.includes(numberKey) || sameTitle(hit.record.marc, marc)) return;
  return `its 001 may be another system's, since record ${ownId} came with the number ${moved.slice(UNNAMED.length)}`;
}

/** Decides which record an upload changes, if any. It throws when the upload must wait for review. */
export async function matchUpload(
  context: EntryContext,
  incoming: IncomingRecord,
): Promise<Decision> {
  const { mode, accepted, hold } = context;
  const claim = claimOf(context, incoming);
  const decision = decide(claim, await hitsOfUpload(context, incoming, claim));
  const { action, finding, chosen } = decision;
  if (action === 'refuse')
    throw new InputError(
      `${whyNoMatch(incoming)}, and mode ${mode} needs one; insert-or-replace would create it`,
    );
  if (!chosen) return decision;
  const doubt =
    action === 'review'
      ? whyInDoubt(incoming, decision, chosen)
      : claim.needsOwnKey && renumberingDoubt(incoming, chosen);
  if (!doubt) return decision;
  // What is held has not been seen by a reviewer yet, who must learn of the doubt.
  if (!accepted || hold) {
    if (mode === 'append' && finding === 'contested') refuseOthersDois(decision);
    else throw new InputError(`${doubt}; accepting it changes record ${chosen.record.id}`);
  }
  return { ...decision, action: 'update and warn' };
}
