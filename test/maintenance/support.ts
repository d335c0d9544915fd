import { join } from 'node:path';
import type { Settings } from '../../src/config/load.js';
import type { Engine } from '../support/databases.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../support/paper.js';
import { openLibrary, type Library } from '../support/repository.js';
import { sha256 } from '../support/sha256.js';

/** Where a folder store below `root` keeps these bytes. */
export const placeOf = (root: string, bytes: string | Buffer) =>
  join(root, 'files', sha256(bytes).slice(0, 2), sha256(bytes));

export const runSql = ({ repository }: Pick<Library, 'repository'>, ...statements: string[]) =>
  repository.database.write(async ({ sql }) => {
    for (const statement of statements) await sql.raw(statement);
  });

/** Records 1 and 2 with their three objects, and record 1 in a second revision. */
export async function paperLibrary(engine: Engine, settings: Settings = {}) {
  const library = await openLibrary(engine, settings);
  await library.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
  await library.upload([['001 1', '500__ $a Ünïcödé 𝔘 "quoted" \\ ?']], { mode: 'append' });
  return library;
}

/** Gives record 1 the file `note` with this text, and destroys the one that it had. */
export async function replaceNote(library: Library, text: string) {
  const upload = (line: string) =>
    library.upload([['001 1', line]], { mode: 'correct', files: { 'note.txt': text } });
  await upload('FFT__ $a note.txt $n note');
  const { problems } = await upload('FFT__ $n note $t PURGE');
  if (problems.some(({ severity }) => severity === 'error')) throw new Error(problems[0].message);
}
