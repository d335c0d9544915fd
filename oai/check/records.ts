import { DAY_SECONDS, parseUtc } from '../../src/lib/time.js';
import { isSetSpec } from '../protocol.js';
import { CLOCK_SECONDS, responseDateOf, type Fault } from './envelope.js';
import { fitsStep } from './identify.js';
import type { Item, Payload } from './items.js';
import type { Format, Subject } from './offer.js';
import type { Answer } from './probe.js';

const URI = /^[a-zA-Z][a-zA-Z0-9+.-]*:[^\s<>"\\^`{|}\p{Cc}]+$/u;
/** A reference that survived parsing, a replacement character, or UTF-8 read as Latin-1. */
const GARBLED = /&(amp|lt|gt|quot|nbsp|#\d+|#x[\da-f]+|\w(acute|grave|uml));|\ufffd|Ã[\x80-\xbf]/;

/** Checks each record or header of an answer by itself. */
export function checkItems(subject: Subject, answer: Answer, prefix: string): void {
  const format = subject.formats?.byPrefix.get(prefix);
  const now = Math.max(Date.now() / 1000, parseUtc(responseDateOf(answer) ?? '') ?? 0);
  for (const item of answer.items) {
    const faults = item.structureFault
      ? [['envelope', item.structureFault] satisfies Fault]
      : [...headerFaults(subject, item, now), ...metadataFaults(item, format)];
    for (const [id, detail] of faults) {
      // A wrong encoding garbles titles too, and has been reported already.
      if (id === 'garbled-title' && answer.encodingFault) continue;
      subject.probe.add(id, answer.request, `${item.identifier}: ${detail}`);
    }
  }
}

function* headerFaults({ identity, sets }: Subject, item: Item, now: number): Generator<Fault> {
  const { datestamp, stamp } = item;
  const { earliestDatestamp, granularity, step } = identity;
  if (!URI.test(item.identifier))
    yield ['identifier', 'it lacks a scheme, or holds a character that URIs forbid'];
  if (!fitsStep(datestamp, step)) yield ['datestamp', `"${datestamp}" is not ${granularity}`];
  const last = datestamp.includes('T') ? stamp : stamp + DAY_SECONDS - 1;
  if (last < (parseUtc(earliestDatestamp) ?? NaN))
    yield ['earliest-datestamp', `${datestamp} is before ${earliestDatestamp}`];
  if (stamp > now + CLOCK_SECONDS) yield ['future-datestamp', `it is stamped ${datestamp}`];
  if (item.deleted && identity.deletedRecord === 'no')
    yield ['deletion-policy', 'it is shown as deleted, though deletedRecord is no'];
  // A deleted record may outlive its set, and a changed one may be in a set made since.
  const settled = sets.complete && !item.deleted && stamp < identity.began;
  for (const spec of item.sets) {
    if (!isSetSpec(spec)) yield ['set-spec', `it is in "${spec}"`];
    else if (settled && !sets.specs.has(spec)) yield ['set-unlisted', `it is in ${spec}`];
  }
}

function* metadataFaults(
  { payloads, deleted, isPassedOn }: Item,
  format?: Format,
): Generator<Fault> {
  if (!payloads) return;
  const [payload] = payloads;
  if (deleted) {
    if (payload) yield ['deleted-with-metadata', 'its header says deleted'];
  } else if (!payload || payloads.length > 1)
    yield ['no-metadata', `it has ${payloads.length} metadata roots`];
  else if (format?.namespace && payload.namespace !== format.namespace)
    yield ['wrong-format', `its root is in "${payload.namespace}", not in ${format.namespace}`];
  else yield* payloadFaults(payload, format, isPassedOn);
}

function* payloadFaults(payload: Payload, format?: Format, isPassedOn = false): Generator<Fault> {
  const { namespace, schema, borrowed, essentials } = payload;
  const bare = (url: string): string => url.replace(/^https?:/, '');
  // An aggregator cannot add the schema and still pass the record on unaltered.
  const lack = isPassedOn ? 'metadata-schema-at-origin' : 'metadata-schema';
  if (!schema) yield [lack, `no schema is named for ${namespace}`];
  else if (format?.schema && bare(schema) !== bare(format.schema))
    yield ['metadata-schema-differs', `it names ${schema}, not ${format.schema}`];
  if (borrowed) yield ['borrowed-namespace', `it uses ${borrowed} without declaring it`];
  if (!essentials) return;
  if (!essentials.title) yield ['no-title', 'the title is missing or empty'];
  else if (GARBLED.test(essentials.title)) yield ['garbled-title', essentials.title];
  if (!essentials.identifier) yield ['no-identifier', 'none in the metadata'];
}
