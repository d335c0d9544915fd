import { expect } from 'chai';
import { HOW_TO_UPDATE, IS_UPDATING, readJson, writeJson } from './libraries.js';

/** Fails when a digest differs from the one that the file pins for this revision. */
export function expectSameAtRevision(
  file: string,
  { name, revision }: { name: string; revision: number },
  today: Record<string, string>,
) {
  const all = readJson(file);
  const highest = Math.max(...Object.keys(all).map(Number));
  expect(revision, `${name} never goes back`).to.be.at.least(highest);

  const pinned = all[revision] ?? {};
  const changed = Object.keys(pinned).filter((output) => pinned[output] !== today[output]);
  if (changed.length > 0) {
    expect.fail(
      `The output of ${changed.join(', ')} has changed, and ${name} is still ${revision}. ` +
        `Undo the change, or raise the revision so that libraries learn of it. If you raise it: ${HOW_TO_UPDATE}`,
    );
  }

  const fresh = Object.keys(today).filter((output) => !(output in pinned));
  if (fresh.length === 0) return;
  if (IS_UPDATING) writeJson(file, { ...all, [revision]: today });
  else expect.fail(`Revision ${revision} has no digest of ${fresh.join(', ')}. ${HOW_TO_UPDATE}`);
}
