// Mocha's settings for `npm run test:quick`: the fast tests that need nothing but Node.
/* eslint-disable @typescript-eslint/no-require-imports */
process.env.SHEAF_TEST_QUICK = '1';

const FOLDERS = [
  'lib',
  'model',
  'formats',
  'object-types',
  'oai/client',
  'oai/provider',
  'harvesters/converters',
  'harvesters/run',
  'upload',
  'views',
  'duplicates',
  'tasks',
  'web/api',
];

module.exports = {
  ...require('../.mocharc.json'),
  spec: FOLDERS.map((folder) => `test/${folder}`),
  ignore: ['test/**/fuzz.test.ts'],
  reporter: 'test/support/quick-reporter.cjs',
  'watch-files': ['src', 'oai', 'harvesters', 'test'],
};
