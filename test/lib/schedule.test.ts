import { expect } from 'chai';
import fc from 'fast-check';
import cron from 'node-cron';
import { loadConfig } from '../../src/config/load.js';
import { nextTime, scheduleFault } from '../../src/lib/schedule.js';

describe('a schedule', () => {
  for (const [schedule, next] of [
    ['0 4 * * *', '2026-12-20T04:00:00'],
    ['*/20 * * * * *', '2026-12-19T04:00:20'],
    ['0 4 * * monday', '2026-12-21T04:00:00'],
    ['0 4 * * 7', '2026-12-20T04:00:00'],
    ['30 22-2 * January *', '2027-01-01T00:30:00'],
    ['0 4 29 2 *', '2028-02-29T04:00:00'],
    ['@monthly', '2027-01-01T00:00:00'],
  ]) {
    it(`"${schedule}" comes next at ${next}`, () => {
      expect(scheduleFault(schedule)).to.equal(undefined);
      expect(nextTime(schedule, Date.parse('2026-12-19T04:00:00Z'))).to.equal(
        Date.parse(`${next}Z`),
      );
    });
  }

  it('is refused by its key where it is wrong or could be read in two ways', () => {
    for (const [schedule, fault] of [
      ['0 4 * *', 'must be a cron expression'],
      ['0 4 30 2 *', 'must be a cron expression'],
      ['0 4 L * *', 'must name its days without L'],
      ['0 4 13 * 5', 'may name days of the month or days of the week, but not both'],
    ]) {
      const sources = { a: { url: 'http://source.test/oai', schedule } };
      expect(() => loadConfig({ sources })).to.throw(`sources.a.schedule: ${fault}`);
      expect(() => loadConfig({ verify: { schedule } })).to.throw(`verify.schedule: ${fault}`);
    }
  });

  it('is due just when node-cron wakes it', () => {
    const field = (min: number, max: number) => {
      const value = fc.integer({ min, max });
      const pair = fc.tuple(value, value, fc.constantFrom('-', ','));
      return fc.oneof(
        fc.constant('*'),
        value.map(String),
        value.map((step) => `*/${step || 1}`),
        pair.map(([a, b, sign]) => `${a}${sign}${b}`),
      );
    };
    const days = fc.oneof(
      fc.tuple(field(1, 31), field(1, 12), fc.constant('*')),
      fc.tuple(fc.constant('*'), field(1, 12), field(0, 7)),
    );
    const property = fc.property(field(0, 59), field(0, 23), days, (minute, hour, rest) => {
      const schedule = [minute, hour, ...rest].join(' ');
      fc.pre(scheduleFault(schedule) === undefined);
      const task = cron.createTask(schedule, () => {}, { timezone: 'UTC' });
      const [first, second] = task.getNextRuns(2).map(Number);
      void task.destroy();
      expect(nextTime(schedule, first), schedule).to.equal(second);
      expect(nextTime(schedule, first - 1), schedule).to.equal(first);
    });
    fc.assert(property, { numRuns: 200 });
  });
});
