/* eslint-disable @typescript-eslint/no-require-imports */
const { reporters } = require('mocha');

/** Dots, without a word about the tests that are left out because they need a service or a program. */
module.exports = class QuickReporter extends reporters.Dot {
  constructor(runner, options) {
    runner.once('end', () => (runner.stats.pending = 0));
    const others = runner.listeners('pending');
    super(runner, options);
    for (const listener of runner.listeners('pending'))
      if (!others.includes(listener)) runner.off('pending', listener);
  }
};
