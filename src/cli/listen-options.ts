import { InvalidArgumentError, type Command } from 'commander';
import { DEFAULT_HOST, DEFAULT_PORT } from '../core/library.js';

export interface ListenFlags {
  host: string;
  port: number;
}

function portNumber(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('It must be a number from 0 to 65535.');
}

export function withListenOptions(command: Command): Command {
  return command
    .option('--host <host>', 'the address to listen on', DEFAULT_HOST)
    .option('--port <port>', 'the port; 0 takes a free one', portNumber, DEFAULT_PORT);
}
