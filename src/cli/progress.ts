import { printable } from './output.js';

const BAR_WIDTH = 24;
const REDRAW_MS = 100;

export interface ProgressBar {
  /** Without a total it shows the count alone. */
  show(label: string, done?: number, total?: number): void;
  clear(): void;
}

/** One line on stderr that rewrites itself. It shows nothing unless stderr is a terminal. */
export function progressBar(stream: NodeJS.WriteStream = process.stderr): ProgressBar {
  const started = performance.now();
  let drawn = -Infinity;
  return {
    show(label, done, total) {
      if (!stream.isTTY || performance.now() - drawn < REDRAW_MS) return;
      drawn = performance.now();
      const filled = total ? Math.round(Math.min((done ?? 0) / total, 1) * BAR_WIDTH) : 0;
      const bar = total ? `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}] ` : '';
      const count = done === undefined ? '' : `${done}${total ? `/${total}` : ''} `;
      const line = `${bar}${count}${Math.round((drawn - started) / 1000)}s ${label}`;
      stream.write(`\r\x1b[K${printable(line).slice(0, (stream.columns || 80) - 1)}`);
    },
    clear() {
      if (stream.isTTY && drawn > 0) stream.write('\r\x1b[K');
    },
  };
}
