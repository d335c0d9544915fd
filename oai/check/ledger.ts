import { randomInt } from 'node:crypto';

export interface Entry {
  identifier: string;
  /** Seconds since the epoch; NaN when the datestamp cannot be read. */
  stamp: number;
  deleted: boolean;
}

const BLOCK = 2 ** 20;
// An entry is its stamp (8 bytes), its flags (1), the identifier's length (2) and the identifier.
const FLAGS = 8;
const LENGTH = 9;
const NAME = 11;
const LONGEST_NAME = 2 ** 15;
const DELETED = 1;
const TICKED = 2;

/**
 * The headers of one list, packed outside the JavaScript heap at about 20 bytes more than each
 * identifier. A Map would take several times that, and its keys would keep whole pages in memory.
 */
export class Ledger {
  size = 0;
  private readonly blocks: Buffer[] = [];
  /** The address of the next entry. 0 marks a free slot, so no entry lives there. */
  private end = 1;
  private slots = new Uint32Array(1024);
  private readonly key = Buffer.alloc(LONGEST_NAME);
  private readonly seed = randomInt(2 ** 32);

  get bytes(): number {
    return this.blocks.length * BLOCK + this.slots.byteLength;
  }

  /** Stores an entry, and gives the one that it replaces. */
  put({ identifier, stamp, deleted }: Entry): Entry | undefined {
    const name = this.encode(identifier);
    const slot = this.slotOf(name);
    const known = this.slots[slot];
    const earlier = known ? this.read(known) : undefined;
    const [block, at] = this.place((this.slots[slot] ||= this.append(name)));
    block.writeDoubleLE(stamp, at);
    block[at + FLAGS] = deleted ? DELETED : 0;
    if (!known && ++this.size * 2 > this.slots.length) this.grow();
    return earlier;
  }

  has(identifier: string): boolean {
    return this.slots[this.slotOf(this.encode(identifier))] !== 0;
  }

  /** Marks an entry as seen in a second list, and says whether it was marked before. */
  tick(identifier: string): (Entry & { again: boolean }) | undefined {
    const address = this.slots[this.slotOf(this.encode(identifier))];
    if (!address) return undefined;
    const [block, at] = this.place(address);
    const flags = block.readUInt8(at + FLAGS);
    block[at + FLAGS] = flags | TICKED;
    return { ...this.read(address), again: (flags & TICKED) !== 0 };
  }

  /** In the order in which they were first stored. */
  *unticked(): Generator<Entry> {
    for (const address of this.slots.filter(Boolean).sort()) {
      const [block, at] = this.place(address);
      if (!(block.readUInt8(at + FLAGS) & TICKED)) yield this.read(address);
    }
  }

  private encode(identifier: string): Buffer {
    return this.key.subarray(0, this.key.write(identifier));
  }

  private place(address: number): [Buffer, number] {
    return [(this.blocks[Math.floor(address / BLOCK)] ??= Buffer.alloc(BLOCK)), address % BLOCK];
  }

  private nameAt(address: number): Buffer {
    const [block, at] = this.place(address);
    return block.subarray(at + NAME, at + NAME + block.readUInt16LE(at + LENGTH));
  }

  private read(address: number): Entry {
    const [block, at] = this.place(address);
    const deleted = (block.readUInt8(at + FLAGS) & DELETED) !== 0;
    return { identifier: this.nameAt(address).toString(), stamp: block.readDoubleLE(at), deleted };
  }

  private append(name: Buffer): number {
    const room = BLOCK - (this.end % BLOCK);
    const address = NAME + name.length > room ? this.end + room : this.end;
    const [block, at] = this.place(address);
    block.writeUInt16LE(name.length, at + LENGTH);
    name.copy(block, at + NAME);
    this.end = address + NAME + name.length;
    return address;
  }

  /** The slot with this name, or else the free slot where it belongs. */
  private slotOf(name: Buffer): number {
    let hash = this.seed;
    for (const byte of name) hash = Math.imul(hash ^ (hash >>> 15) ^ byte, 0x2c1b3c6d);
    for (let slot = hash ^ (hash >>> 15); ; slot += 1) {
      slot &= this.slots.length - 1;
      const address = this.slots[slot];
      if (!address || this.nameAt(address).equals(name)) return slot;
    }
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Uint32Array(old.length * 2);
    for (const address of old) if (address) this.slots[this.slotOf(this.nameAt(address))] = address;
  }
}
