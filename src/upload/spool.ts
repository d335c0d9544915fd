import { open, type FileHandle } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { ownItem } from '../model/addresses.js';
import type { Entry, Mode, Unit } from '../model/changes.js';
import type { Content } from '../model/graph.js';
import { declaredNames, filesOfUnit, usedNames } from '../model/operations.js';
import { explainFailure } from '../storage/failures.js';
import { ownNumber } from './apply/incoming-record.js';
import type { StagingArea } from './files/staging-area.js';

// A spool is an input that has been read to its end: one unit a line, as JSON. It lives in the file
// store, so any process can go on with it from a byte offset.

export interface Spool extends Content {
  readonly entries: number;
  /** The highest numbers that the input claims for itself. */
  readonly claimed: { record: number; object: number };
}

interface SpoolBatch {
  readonly units: readonly Unit[];
  /** The offset after its last unit. */
  readonly end: number;
}

const BATCH = { units: 500, bytes: 4 * 2 ** 20, files: 200 };
const WRITE_CHARACTERS = 2 ** 15;
const NEWLINE = 0x0a;

/** Finds the entries that `TMP:` names tie together. */
class Ties {
  private readonly firstToName = new Map<string, number>();
  private readonly leaders = new Map<number, number>();

  add(index: number, entry: Entry): void {
    for (const name of entry.operations.flatMap((one) => [
      ...declaredNames(one),
      ...usedNames(one),
    ])) {
      const first = this.firstToName.get(name) ?? index;
      this.firstToName.set(name, first);
      const [a, b] = [this.leaderOf(first), this.leaderOf(index)];
      if (a !== b) this.leaders.set(Math.max(a, b), Math.min(a, b));
    }
  }

  get followers(): number[] {
    return [...this.leaders.keys()].sort((a, b) => a - b);
  }

  /** The first entry of the unit that this one is in. */
  leaderOf(index: number): number {
    let leader = index;
    for (let next; (next = this.leaders.get(leader)) !== undefined;) leader = next;
    if (leader !== index) this.leaders.set(index, leader);
    return leader;
  }
}

async function* lines(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer[]> {
  const pending: Buffer[] = [];
  for await (const chunk of bytes) {
    const whole: Buffer[] = [];
    let start = 0;
    for (let end; (end = chunk.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
      const rest = chunk.subarray(start, end);
      whole.push(pending.length > 0 ? Buffer.concat([...pending.splice(0), rest]) : rest);
    }
    if (start < chunk.length) pending.push(chunk.subarray(start));
    yield whole;
  }
}

/** The spool again, with each tied entry moved into the line of the first of its unit. */
async function* regroup(file: FileHandle, ties: Ties): AsyncGenerator<Buffer> {
  const all = (): AsyncGenerator<Buffer[]> =>
    lines(file.createReadStream({ start: 0, autoClose: false }));
  const followers = new Set(ties.followers);
  const placesByLeader = new Map<number, [offset: number, length: number][]>();
  let [index, offset] = [0, 0];
  for await (const group of all()) {
    for (const line of group) {
      if (followers.has(index)) {
        const places = placesByLeader.get(ties.leaderOf(index)) ?? [];
        placesByLeader.set(ties.leaderOf(index), places);
        places.push([offset + 1, line.length - 2]);
      }
      [index, offset] = [index + 1, offset + line.length + 1];
    }
  }
  index = 0;
  for await (const group of all()) {
    const pieces: Buffer[] = [];
    for (const line of group) {
      if (followers.has(index++)) continue;
      pieces.push(line.subarray(0, -1));
      for (const [position, length] of placesByLeader.get(index - 1) ?? []) {
        pieces.push(
          Buffer.from(','),
          (await file.read(Buffer.alloc(length), 0, length, position)).buffer,
        );
      }
      pieces.push(Buffer.from(']\n'));
    }
    yield Buffer.concat(pieces);
  }
}

function noteClaims(claimed: Spool['claimed'], entry: Entry, mode: Mode, namespace: string): void {
  const { marc, identifier } = entry.record ?? {};
  if (marc && (mode === 'insert-or-replace' || identifier)) {
    claimed.record = Math.max(claimed.record, ownNumber(entry, marc, mode, namespace) ?? 0);
  }
  for (const operation of entry.operations) {
    if (operation.op !== 'object' || operation.target?.by !== 'identifier') continue;
    claimed.object = Math.max(
      claimed.object,
      ownItem(namespace, operation.target.identifier)?.id ?? 0,
    );
  }
}

/** Reads all the entries into the intake. When the reader throws, so does this. */
export async function writeSpool(
  stagingArea: StagingArea,
  entries: AsyncIterable<Entry>,
  mode: Mode,
  namespace: string,
): Promise<Spool> {
  const ties = new Ties();
  const claimed = { record: 0, object: 0 };
  let count = 0;
  async function* oneEntryEach(): AsyncGenerator<Buffer> {
    let text = '';
    for await (const entry of entries) {
      ties.add(count++, entry);
      noteClaims(claimed, entry, mode, namespace);
      text += `[${JSON.stringify(entry)}]\n`;
      if (text.length < WRITE_CHARACTERS) continue;
      yield Buffer.from(text);
      text = '';
    }
    yield Buffer.from(text);
  }
  const content = await stagingArea.receive(oneEntryEach(), 'the spool', Infinity);
  if (ties.followers.length === 0) return { ...content, entries: count, claimed };
  const file = await open(stagingArea.pathOf(content.sha256) ?? '').catch((error: unknown) => {
    throw explainFailure(error);
  });
  try {
    return {
      ...(await stagingArea.receive(regroup(file, ties), 'the spool', Infinity)),
      entries: count,
      claimed,
    };
  } finally {
    await file.close();
  }
}

/** The batches of a spool whose bytes start at the offset `start`. */
export async function* readSpool(bytes: Readable, start: number): AsyncGenerator<SpoolBatch> {
  let batch = { units: [] as Unit[], files: 0, start };
  let end = start;
  for await (const group of lines(bytes)) {
    for (const line of group) {
      const unit = JSON.parse(line.toString()) as Unit;
      batch.units.push(unit);
      batch.files += filesOfUnit(unit).length;
      end += line.length + 1;
      if (
        batch.units.length < BATCH.units &&
        end - batch.start < BATCH.bytes &&
        batch.files < BATCH.files
      )
        continue;
      yield { units: batch.units, end };
      batch = { units: [], files: 0, start: end };
    }
  }
  if (batch.units.length > 0) yield { units: batch.units, end };
}
