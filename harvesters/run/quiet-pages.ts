import type { Step } from './walk.js';

const MAX_ITEMS = 5000;
const MAX_MILLISECONDS = 1000;

function isQuiet({ items, warnings, position }: Step): boolean {
  const hasWork = items.some(({ entry, fresh }) => entry ?? fresh);
  return !hasWork && warnings.length === 0 && items.length > 0 && position.page !== undefined;
}

/**
 * Lets pages in which nothing has changed share one commit, since a commit costs more than such a page.
 * A run that is killed asks again for at most a second's worth of them.
 */
export async function* withQuietPagesJoined(steps: AsyncGenerator<Step>): AsyncGenerator<Step> {
  let waiting: Step | undefined;
  let since = performance.now();
  try {
    for await (const step of steps) {
      const joined: Step = waiting ? { ...step, items: waiting.items.concat(step.items) } : step;
      const mayWait =
        joined.items.length < MAX_ITEMS && performance.now() - since < MAX_MILLISECONDS;
      waiting = mayWait && isQuiet(step) ? joined : undefined;
      if (waiting) continue;
      yield joined;
      since = performance.now();
    }
  } catch (error) {
    if (waiting) yield waiting;
    throw error;
  }
}
