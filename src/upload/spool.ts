import { open, type FileHandle } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { ownItem } from '../model/addresses.js';
import type { Entry, Mode, Unit } from '../model/changes.js';
import type { Content } from '../model/graph.js';
import { declaredNames, filesOfUnit, usedNames } from '../model/operations.js';
import { explainFailure } from '../storage/failures.js';
import { ownNumber } from './apply/incoming-record.js';
import type { StagingArea } from './files/staging-area.js';

// A spool is a fully parsed input: one unit a line, as JSON. It is kept in the file store, so any
// process can resume it from a byte offset.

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

/** Groups the entries that share a `TMP:` name into units, by union-find. */
class UnitFinder {
  private readonly firstToName = new Map<string, number>();
  private readonly leaders = new Map<number, number>();

  add(index: number, entry: Entry): void {
    const names = entry.operations.flatMap((one) => [...declaredNames(one), ...usedNames(one)]);
    for (const name of names) {
      const first = this.firstToName.get(name) ?? index;
      this.firstToName.set(name, first);
      const [a, b] = [this.leaderOf(first), this.leaderOf(index)];
      if (a !== b) this.leaders.set(Math.max(a, b), Math.min(a, b));
    }
  }

  get followers(): number[] {
    return [...this.leaders.keys()].sort((a, b) => a - b);
  }

  /** The index of the first entry of this entry's unit. */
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

/** Rewrites the spool with all the entries of a unit on the line of its first entry. */
async function* regroup(file: FileHandle, finder: UnitFinder): AsyncGenerator<Buffer> {
  const all = (): AsyncGenerator<Buffer[]> =>
    lines(file.createReadStream({ start: 0, autoClose: false }));
  const followers = new Set(finder.followers);
  const placesByLeader = new Map<number, [offset: number, length: number][]>();
  let [index, offset] = [0, 0];
  for await (const group of all()) {
    for (const line of group) {
      if (followers.has(index)) {
        const places = placesByLeader.get(finder.leaderOf(index)) ?? [];
        placesByLeader.set(finder.leaderOf(index), places);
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

/** Reads all the entries into a spool in the staging area. */
export async function writeSpool(
  stagingArea: StagingArea,
  entries: AsyncIterable<Entry>,
  mode: Mode,
  namespace: string,
): Promise<Spool> {
  const finder = new UnitFinder();
  const claimed = { record: 0, object: 0 };
  let count = 0;
  async function* oneEntryEach(): AsyncGenerator<Buffer> {
    let text = '';
    for await (const entry of entries) {
      finder.add(count++, entry);
      noteClaims(claimed, entry, mode, namespace);
      text += `[${JSON.stringify(entry)}]\n`;
      if (text.length < WRITE_CHARACTERS) continue;
      yield Buffer.from(text);
      text = '';
    }
    yield Buffer.from(text);
  }
  const content = await stagingArea.receive(oneEntryEach(), 'the spool', Infinity);
  if (finder.followers.length === 0) return { ...content, entries: count, claimed };
  const file = await open(stagingArea.pathOf(content.sha256) ?? '').catch((error: unknown) => {
    throw explainFailure(error);
  });
  try {
    const regrouped = await stagingArea.receive(regroup(file, finder), 'the spool', Infinity);
    return { ...regrouped, entries: count, claimed };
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
      const isFull = batch.units.length >= BATCH.units || batch.files >= BATCH.files;
      if (!isFull && end - batch.start < BATCH.bytes) continue;
      yield { units: batch.units, end };
      batch = { units: [], files: 0, start: end };
    }
  }
  if (batch.units.length > 0) yield { units: batch.units, end };
}
