import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import { lazyPackage } from '../lib/lazy.js';
import { printError } from './output.js';

const pino = lazyPackage<typeof import('pino')>('pino');

interface Entry {
  readonly level: string;
  readonly msg?: string;
  readonly source?: string;
  readonly err?: { readonly message?: string };
}

/** A person reads a command's log, so it is plain text. A server logs JSON instead. */
export function plainLog({ log: { level } }: Config): Logger {
  const named = (label: string): object => ({ level: label === 'warn' ? 'warning' : label });
  return pino()(
    { level, base: null, timestamp: false, formatters: { level: named } },
    {
      write(line) {
        const { level: severity, source, msg, err, ...rest } = JSON.parse(line) as Entry;
        const cause = err?.message === msg ? undefined : err?.message;
        const details = Object.keys(rest).length > 0 ? ` ${JSON.stringify(rest)}` : '';
        // Erase the progress bar, which may be on this line.
        if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
        printError([severity, source, msg, cause].filter(Boolean).join(': ') + details);
      },
    },
  );
}
