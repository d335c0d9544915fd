// Each line states one thing that a program may rely on, so that growth only ever adds lines.
//
//   PLACE takes TYPE        an input may be this
//   PLACE needs: a b        an input must have these keys, and no others
//   PLACE: TYPE             an output may be this
//   PLACE always has: a b   an output has at least these keys
import { expect } from 'chai';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { HOW_TO_UPDATE, IS_UPDATING } from './libraries.js';

const RELEASED = fileURLToPath(new URL('released', import.meta.url));
const UNRELEASED = fileURLToPath(new URL('unreleased', import.meta.url));

export type Direction = 'in' | 'out';

export const typeLine = (place: string, direction: Direction, type: string) =>
  direction === 'in' ? `${place} takes ${type}` : `${place}: ${type}`;

export function keysLines(place: string, direction: Direction, required: string[]) {
  if (direction === 'out' && required.length === 0) return [];
  const verb = direction === 'in' ? 'needs:' : 'always has:';
  return [[place, verb, ...[...required].sort()].join(' ')];
}

function readLines(folder: string, kind: string) {
  const path = join(folder, `${kind}.txt`);
  return existsSync(path) ? readFileSync(path, 'utf8').split('\n').filter(Boolean) : [];
}

export const releasedLines = (release: string, kind: string) =>
  readLines(join(RELEASED, release), kind);

/** Whether one of today's lines promises all that the pinned one did, and more. */
function isWidened(pinned: string, today: Set<string>): boolean {
  const [, input, type] = /^(.* takes) (.*)$/.exec(pinned) ?? [];
  if (input) {
    const wider = /^"/.test(type) ? 'string' : /^(integer|-?\d)/.test(type) ? 'number' : 'anything';
    return today.has(`${input} ${wider}`) || today.has(`${input} anything`);
  }
  const [, start, verb] = /^(.* (needs|always has):)/.exec(pinned) ?? [];
  if (!start) return false;
  const keysOf = (line: string) => line.slice(start.length).split(' ').filter(Boolean);
  return [...today].some((line) => {
    const [fewer, more] = verb === 'needs' ? [line, pinned] : [pinned, line];
    return line.startsWith(start) && keysOf(fewer).every((key) => keysOf(more).includes(key));
  });
}

/** Fails for a pinned line that no longer holds, and for a line that is not pinned yet. */
export function expectPinned(kind: string, lines: string[]) {
  expect(lines, kind).to.not.eql([]);
  const today = new Set(lines);
  const released = readdirSync(RELEASED).flatMap((release) => releasedLines(release, kind));
  const unreleased = readLines(UNRELEASED, kind);
  const failFor = (some: string[], message: string) => {
    if (some.length > 0) expect.fail(`${message}\n\n${some.join('\n')}\n`);
  };
  const lost = (pinned: string[]) =>
    pinned.filter((line) => !today.has(line) && !isWidened(line, today));

  failFor(lost(released), 'This was released, and programs may rely on it. Bring it back:');
  failFor(
    lost(unreleased),
    `This is gone. If that is meant, take it out of test/promises/unreleased/${kind}.txt:`,
  );
  const pinned = new Set([...released, ...unreleased]);
  const fresh = [...today].filter((line) => !pinned.has(line)).sort();
  if (!IS_UPDATING) failFor(fresh, `This is new, and stays once it is released. ${HOW_TO_UPDATE}`);
  else if (fresh.length > 0) {
    const all = [...unreleased, ...fresh].sort();
    mkdirSync(UNRELEASED, { recursive: true });
    writeFileSync(join(UNRELEASED, `${kind}.txt`), `${all.join('\n')}\n`);
  }
}
