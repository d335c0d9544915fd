import { expect } from 'chai';
import { setImmediate as pause } from 'node:timers/promises';
import { readAhead } from '../../src/lib/read-ahead.js';

describe('reading ahead', () => {
  it('makes one value in advance, and closes its source when the reader leaves', async () => {
    const events: string[] = [];
    async function* source() {
      try {
        for (let number = 1; ; number++) yield (events.push(`made ${number}`), number);
      } finally {
        events.push('closed');
      }
    }
    for await (const number of readAhead(source())) {
      await pause();
      events.push(`used ${number}`);
      if (number === 2) break;
    }
    expect(events.join()).to.equal('made 1,made 2,used 1,made 3,used 2,closed');
  });

  it('throws a failure only after the values before it were used', async () => {
    async function* source() {
      yield 1;
      throw new Error('broken');
    }
    const values = readAhead(source());
    expect((await values.next()).value).to.equal(1);
    await pause();
    expect(await values.next().catch((error) => error.message)).to.equal('broken');
  });
});
