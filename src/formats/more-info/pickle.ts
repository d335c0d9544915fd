import { InputError } from '../../lib/errors.js';
import type { Json } from '../../model/more-info.js';
import { escapedText, quotedText, utf8Text } from './pickle-text.js';

// Reads Python pickles of protocols 0 to 5. Only opcodes that build plain data are implemented, so
// a pickle cannot run code.

function broken(reason: string): InputError {
  return new InputError(`MoreInfo is not a pickle of plain data: ${reason}`);
}

class Machine {
  private at = 0;
  private stack: Json[] = [];
  private readonly outerStacks: Json[][] = [];
  readonly memo = new Map<number, Json>();

  constructor(private readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (length > this.bytes.length - this.at) throw broken('it is cut short');
    return this.bytes.subarray(this.at, (this.at += length));
  }

  unsigned(width: 1 | 2 | 4 | 8): number {
    const bytes = this.take(width);
    return width === 8 ? Number(bytes.readBigUInt64LE()) : bytes.readUIntLE(0, width);
  }

  line(): string {
    const end = this.bytes.indexOf('\n', this.at);
    return this.take(end < 0 ? Infinity : end + 1 - this.at)
      .toString('latin1')
      .slice(0, -1);
  }

  push(value: Json): void {
    this.stack.push(value);
  }

  pop(count: number): Json[] {
    if (count > this.stack.length) throw broken('it uses a value that is not there');
    return this.stack.splice(this.stack.length - count);
  }

  top(): Json {
    const value = this.stack.at(-1);
    if (value === undefined) throw broken('it uses a value that is not there');
    return value;
  }

  mark(): void {
    this.outerStacks.push(this.stack);
    this.stack = [];
  }

  popToMark(): Json[] {
    const [values, outer] = [this.stack, this.outerStacks.pop()];
    if (!outer) throw broken('it uses a mark that is not there');
    this.stack = outer;
    return values;
  }

  recall(key: number): Json {
    const value = this.memo.get(key);
    if (value === undefined) throw broken('it recalls a value that is not there');
    return value;
  }
}

function integer(digits: string): number {
  const value = /^[+-]?\d+$/.test(digits) ? Number(digits) : NaN;
  if (!Number.isSafeInteger(value)) throw broken('it holds an integer that JSON cannot keep');
  return value;
}

function binaryInteger(bytes: Buffer): number {
  if (bytes.length > 8) throw broken('it holds an integer that JSON cannot keep');
  const unsigned = bytes.reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n);
  return integer(String(BigInt.asIntN(bytes.length * 8, unsigned)));
}

function setItems(values: Json[], target: Json): Json {
  if (typeof target !== 'object' || !target || Array.isArray(target) || values.length % 2)
    throw broken('it sets a key of what is no dictionary');
  for (let at = 0; at < values.length; at += 2) {
    const key = values[at];
    if (typeof key === 'object' && key) throw broken('it has a key that is no text or number');
    target[String(key)] = values[at + 1] ?? null;
  }
  return target;
}

function append(values: Json[], target: Json): void {
  if (!Array.isArray(target)) throw broken('it appends to what is no list');
  for (const value of values) target.push(value);
}

// Without a prototype, `__proto__` is a key like any other.
const dictionary = (): Json => Object.create(null) as Json;
const text = (width: 1 | 4 | 8) => (m: Machine) => utf8Text(m.take(m.unsigned(width)));

/** The opcodes that push a value. Tuples and sets become lists. */
const VALUES: Readonly<Record<string, (machine: Machine) => Json>> = {
  N: () => null,
  '\x88': () => true,
  '\x89': () => false,
  I: (m) => {
    const digits = m.line();
    return digits === '00' || digits === '01' ? digits === '01' : integer(digits);
  },
  L: (m) => integer(m.line().replace(/L$/, '')),
  J: (m) => m.take(4).readInt32LE(),
  K: (m) => m.unsigned(1),
  M: (m) => m.unsigned(2),
  '\x8a': (m) => binaryInteger(m.take(m.unsigned(1))),
  '\x8b': (m) => binaryInteger(m.take(m.unsigned(4))),
  F: (m) => Number(m.line() || NaN),
  G: (m) => m.take(8).readDoubleBE(),
  S: (m) => quotedText(m.line()),
  V: (m) => escapedText(m.line()),
  U: text(1),
  C: text(1),
  '\x8c': text(1),
  T: text(4),
  B: text(4),
  X: text(4),
  '\x8d': text(8),
  '\x8e': text(8),
  ']': () => [],
  ')': () => [],
  '\x8f': () => [],
  l: (m) => m.popToMark(),
  t: (m) => m.popToMark(),
  '\x91': (m) => m.popToMark(),
  '\x85': (m) => m.pop(1),
  '\x86': (m) => m.pop(2),
  '\x87': (m) => m.pop(3),
  '}': dictionary,
  d: (m) => setItems(m.popToMark(), dictionary()),
  '2': (m) => m.top(),
  g: (m) => m.recall(integer(m.line())),
  h: (m) => m.recall(m.unsigned(1)),
  j: (m) => m.recall(m.unsigned(4)),
};

const STEPS: Readonly<Record<string, (machine: Machine) => unknown>> = {
  '\x80': (m) => m.take(1),
  '\x95': (m) => m.take(8),
  '(': (m) => m.mark(),
  '0': (m) => m.pop(1),
  '1': (m) => m.popToMark(),
  a: (m) => append(m.pop(1), m.top()),
  e: (m) => append(m.popToMark(), m.top()),
  '\x90': (m) => append(m.popToMark(), m.top()),
  s: (m) => setItems(m.pop(2), m.top()),
  u: (m) => setItems(m.popToMark(), m.top()),
  p: (m) => m.memo.set(integer(m.line()), m.top()),
  q: (m) => m.memo.set(m.unsigned(1), m.top()),
  r: (m) => m.memo.set(m.unsigned(4), m.top()),
  '\x94': (m) => m.memo.set(m.memo.size, m.top()),
};

/** Bounds memory: a one-byte opcode can create a whole list. */
const MAX_OPCODES = 2 ** 20;
const CODE_OPCODES = 'ci\x93\x82\x83\x84';

/** The result may share parts or contain itself, so bound its size before walking it. */
export function readPickle(bytes: Buffer): Json {
  const machine = new Machine(bytes);
  for (let count = 0; count < MAX_OPCODES; count++) {
    const opcode = String.fromCharCode(machine.unsigned(1));
    if (opcode === '.') return machine.top();
    const [value, step] = [VALUES[opcode], STEPS[opcode]];
    if (value) machine.push(value(machine));
    else if (step) step(machine);
    else if (CODE_OPCODES.includes(opcode)) throw broken('it names a Python class or function');
    else throw broken(`it has the opcode 0x${opcode.charCodeAt(0).toString(16)}`);
  }
  throw new InputError(`the MoreInfo pickle has more than ${MAX_OPCODES} opcodes; use JSON`);
}
