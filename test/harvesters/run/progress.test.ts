import { expect } from 'chai';
import {
  afterEnding,
  ENDINGS,
  STARTS,
  stateOf,
  type Ending,
  type Progress,
} from '../../../harvesters/run/progress.js';

const CURRENT: Progress = { mark: 500, markedAt: 600, lastFull: 100 };
const DOUBTED: Progress = {
  ...CURRENT,
  shortfall: 2,
  doubted: { began: 800, given: 10, started: 900 },
};

/** A list that began at 1000 by the source's clock and at 1100 by ours. */
function ending(before: Progress, { shortfall = 0, given = 10, ...rest }: any = {}): Ending {
  const position = { windows: [], began: 'began' in rest ? rest.began : 1000, shortfall, given };
  const open = { position, started: 1100, isFull: before.mark === undefined, isSighting: false };
  const flags = { isBounded: false, isFullRun: false, isSetUnknown: false };
  return { ...open, ...flags, ...rest, before: { ...before, open } };
}

const NOW = { mark: 1000, markedAt: 1100 };
const DOUBT = { began: 1000, given: 10, started: 1100 };

// prettier-ignore
const TABLE: [string, Ending, event: string, after: Progress, problems: string[]][] = [
  ['a first list', ending({}), 'complete', { ...NOW, lastFull: 1100 }, []],
  ['a list of changes', ending(CURRENT), 'complete', { ...NOW, lastFull: 100 }, []],
  ['a full list that notes its records', ending({}, { isSighting: true }), 'complete', { ...NOW, lastFull: 1100, isSighted: true }, []],
  ['a list of changes with no date', ending(CURRENT, { began: undefined }), 'complete', CURRENT, []],
  ['a first list with no date', ending({}, { began: undefined }), 'unknown set, or no date', { lastFull: 1100 }, []],
  ['a misspelt set', ending({}, { isSetUnknown: true, given: 0 }), 'unknown set, or no date', { lastFull: 1100 }, []],
  ['a list between two dates', ending({}, { isBounded: true }), 'bounded', {}, []],
  ['a short list of changes', ending(CURRENT, { shortfall: 2 }), 'short', { ...CURRENT, shortfall: 2, doubted: DOUBT }, ['error']],
  ['a short full list', ending(CURRENT, { shortfall: 2, isFull: true }), 'short', { markedAt: 600, lastFull: 100, shortfall: 2, doubted: DOUBT }, ['error']],
  ['a repeat that is whole', ending(DOUBTED), 'complete', { ...NOW, lastFull: 100 }, []],
  ['a repeat that is as short', ending(DOUBTED, { shortfall: 2 }), 'complete', { ...NOW, lastFull: 100, shortfall: 2 }, ['warning']],
  ['a repeat that is shorter', ending(DOUBTED, { shortfall: 3 }), 'short', { ...CURRENT, shortfall: 3, doubted: DOUBT }, ['error']],
  ['a shorter repeat with more records', ending(DOUBTED, { shortfall: 3, given: 11 }), 'short again, with more records', { mark: 800, markedAt: 900, lastFull: 100, shortfall: 3 }, ['error']],
  ['the same in a full run', ending(DOUBTED, { shortfall: 3, given: 11, isFullRun: true }), 'short', { ...CURRENT, shortfall: 3, doubted: { ...DOUBT, given: 11 } }, ['error']],
  ['later dates, short by the trusted number', ending({ ...CURRENT, shortfall: 2 }, { shortfall: 2 }), 'complete', { ...NOW, lastFull: 100, shortfall: 2 }, ['warning']],
  ['later dates, short by another number', ending({ ...CURRENT, shortfall: 2 }, { shortfall: 1 }), 'short', { ...CURRENT, shortfall: 1, doubted: DOUBT }, ['error']],
  ['a list that began before the mark', ending({ ...CURRENT, mark: 5000 }), 'clock went back', { ...CURRENT, mark: 500 }, ['warning']],
];

describe("a harvest's progress", () => {
  for (const [name, end, event, after, severities] of TABLE) {
    it(`takes ${name} as "${event}"`, () => {
      const row = ENDINGS.find(({ when }) => when(end))!;
      const [progress, problems] = afterEnding(end);
      expect(row.event).to.equal(event);
      expect(stateOf(progress)).to.equal(row.to);
      expect(JSON.parse(JSON.stringify(progress))).to.eql(after);
      expect(problems.map(({ severity }) => severity)).to.eql(severities);
    });
  }

  it('has a case above for every transition', () => {
    const tested = new Set(TABLE.map(([, , event]) => event));
    expect([...tested]).to.have.members(ENDINGS.map(({ event }) => event));
  });

  for (const [state, progress, start] of [
    ['unlisted', {}, 'everything'],
    ['current', CURRENT, 'from the mark'],
    ['doubted', DOUBTED, 'from the mark'],
    ['listing', ending(CURRENT).before, 'the rest'],
    ['relisting', ending(DOUBTED).before, 'the rest'],
  ] as const) {
    it(`lists ${start} when it is ${state}`, () => {
      expect(stateOf(progress)).to.equal(state);
      expect(STARTS[state]).to.equal(start);
    });
  }
});
