import { expect } from 'chai';
import fc from 'fast-check';
import { datesOf, split, windowOf, type Window } from '../../../harvesters/run/windows.js';
import { DAY } from '../../support/source.js';

describe('date windows', () => {
  it('are cut so that the two requests together ask for exactly what the one did', () => {
    const time = fc.integer({ min: 1000 * DAY, max: 1006 * DAY });
    const bound = fc.option(time, { nil: undefined });
    const holds = (window: Window, step: number, stamp: number) => {
      const dates = datesOf(window, step);
      const { from = -Infinity, until = Infinity } = windowOf(dates.from, dates.until);
      return from <= stamp && stamp <= until;
    };
    let cuts = 0;
    fc.assert(
      fc.property(
        bound,
        bound,
        time,
        time,
        fc.constantFrom(1, DAY),
        (from, until, at, stamp, step) => {
          const halves = split({ from, until }, at, { step }, 1006 * DAY);
          if (!halves) return;
          cuts++;
          for (const probe of [stamp, at, at - step, at + step]) {
            const asked = halves.filter((half) => holds(half, step, probe));
            expect(asked.length).to.equal(Number(holds({ from, until }, step, probe)));
          }
        },
      ),
      { seed: 1, numRuns: 2000 },
    );
    expect(cuts).to.be.above(300);
  });
});
