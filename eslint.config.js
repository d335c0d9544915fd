import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** A folder imports only from the rows above its own. docs/architecture.md gives each one's job. */
const LAYERS = [
  ['src/lib'],
  ['src/model', 'oai'],
  ['src/formats'],
  ['src/object-types'],
  ['src/config'],
  ['src/storage'],
  ['src/core'],
  ['src/views', 'src/tasks'],
  ['src/publish'],
  ['src/upload'],
  ['src/review'],
  ['src/figures', 'src/doi', 'src/maintenance', 'src/duplicates'],
  ['harvesters'],
  ['src/web'],
  ['src/app'],
  ['src/cli'],
];

/** The pipeline puts what it refuses into the review queue, and a dry run lists differences. */
const EXCEPTIONS = { 'src/upload': 'review/(queue|differences)\\.js' };

const SQL = { regex: '^(knex|pg|sqlite3)$', message: 'SQL lives in src/storage.' };
const HTTP = { regex: '^undici$', message: 'Requests go through src/lib/http.' };
const IO = { regex: '^node:(fs|net|http|https|child_process)', message: 'The model does no I/O.' };

function importRules(folder, row, files = folder) {
  const forbidden = LAYERS.slice(row)
    .flat()
    .filter((other) => other !== folder)
    .map((other) => other.replace('src/', ''));
  const upwards = {
    regex: `^(\\.\\./)+(src/)?(?!${EXCEPTIONS[folder] ?? '$'})(${forbidden.join('|')})/`,
    message: 'Imports point one way: see docs/architecture.md.',
  };
  const patterns = [upwards];
  if (folder !== 'src/storage') patterns.push(SQL);
  if (files !== 'src/lib/http') patterns.push(HTTP);
  if (folder === 'src/model') patterns.push(IO);
  return { files: [`${files}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist', 'coverage', 'data', 'demo-data'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['index.ts', 'src/**/*.ts', 'oai/**/*.ts', 'harvesters/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-unsafe-argument': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  {
    rules: {
      // MARC, XML and their guards are full of control characters.
      'no-control-regex': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    files: ['test/**'],
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      'no-undef': 'off',
    },
  },
  LAYERS.flatMap((folders, row) => folders.map((folder) => importRules(folder, row))),
  importRules('src/lib', 0, 'src/lib/http'),
);
