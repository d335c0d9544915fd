import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const SQL = { regex: '^(knex|pg|sqlite3)$', message: 'SQL lives in src/storage.' };
const IO = { regex: '^node:(fs|net|http|https|child_process)', message: 'The model does no I/O.' };

/** Forbids `files` to import from the named folders: imports point towards `model/`. */
function layer(files, forbidden, others = [SQL]) {
  const upwards = {
    regex: `^(\\.\\./)+(src/)?(${forbidden.join('|')})/`,
    message: 'Imports point one way: see docs/architecture.md.',
  };
  return {
    files,
    rules: { 'no-restricted-imports': ['error', { patterns: [upwards, ...others] }] },
  };
}

const OUTER = ['cli', 'web', 'oai', 'harvesters'];
const ABOVE_RENDER = [...OUTER, 'maintenance', 'doi', 'upload'];
const ABOVE_STORAGE = [...ABOVE_RENDER, 'render', 'repository'];
const ABOVE_FORMATS = [...ABOVE_STORAGE, 'storage', 'config'];

export default defineConfig(
  { ignores: ['dist', 'data', 'demo-data'] },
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
  layer(['src/model/**'], [...ABOVE_FORMATS, 'formats'], [SQL, IO]),
  layer(['src/formats/**', 'src/object-types/**'], ABOVE_FORMATS),
  layer(['src/config/**'], [...ABOVE_STORAGE, 'storage']),
  layer(['src/storage/**'], ABOVE_STORAGE, []),
  layer(['src/repository/**'], [...ABOVE_RENDER, 'render']),
  layer(['src/render/**'], ABOVE_RENDER),
  layer(['src/upload/**'], [...OUTER, 'maintenance', 'doi']),
  layer(['src/maintenance/**', 'src/doi/**'], OUTER),
  layer(['harvesters/**'], ['cli', 'web']),
  layer(
    ['oai/**'],
    [
      'cli',
      'web',
      'harvesters',
      'upload',
      'render',
      'repository',
      'storage',
      'config',
      'formats/(marc|mets)',
    ],
  ),
  layer(['src/web/**'], ['cli']),
  { files: ['src/cli/**'], rules: { 'no-restricted-imports': ['error', { patterns: [SQL] }] } },
);
