import { expect } from 'chai';
import { Retries, type RetryPolicy } from '../../../src/lib/http/retry.js';

/** The waits until the retries end, when the server asks for these. */
async function waitsOf(policy: RetryPolicy, ...asked: (number | undefined)[]) {
  const waits: number[] = [];
  const retries = new Retries({ ...policy, wait: (seconds) => waits.push(seconds) });
  while (await retries.next(asked.shift()));
  return waits;
}

describe('retries', () => {
  it('back off up to five minutes, and end', async () => {
    expect(await waitsOf({ retries: 4, backoffSeconds: 10, factor: 4 })).to.eql([10, 40, 160, 300]);
  });

  it('wait as the server asks, and end when it asks for too long', async () => {
    const policy = { retries: 9, backoffSeconds: 1, maxWaitSeconds: 600 };
    expect(await waitsOf(policy, 0, undefined, 600, 601)).to.eql([0, 2, 600]);
  });
});
