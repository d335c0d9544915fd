import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, messageOf, UsageError } from '../lib/errors.js';

/** How long requests in progress get to end after a stop. */
const GRACE_MS = 10_000;

export interface Listener {
  /** The address that it is served on. */
  readonly origin: string;
  /** Requests wait until this is called. */
  serve(handler: RequestListener): void;
  close(): Promise<void>;
}

/** Binds the port before there is a handler, since the default base URL depends on the port. */
export async function listen(host: string, port: number): Promise<Listener> {
  let serve: Listener['serve'] = () => {};
  const ready = new Promise<RequestListener>((resolve) => (serve = resolve));
  // A large upload may take any time, but not stall. Keep-alive outlasts a proxy's usual 60 s.
  const server = createServer(
    { requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: 65_000 },
    (request, response) => {
      void ready.then((handler) => handler(request, response));
    },
  ).setTimeout(300_000);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const cause =
      codeOf(error) === 'EADDRINUSE'
        ? 'the port is in use; choose another with --port'
        : messageOf(error);
    throw new UsageError(`cannot listen on ${host}:${port}: ${cause}`);
  }
  const literal = host.includes(':') ? `[${host}]` : host;
  const shown = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : literal;
  return {
    origin: `http://${shown}:${(server.address() as AddressInfo).port}`,
    serve,
    async close() {
      const idle = setInterval(() => server.closeIdleConnections(), 50);
      const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(idle);
      clearTimeout(deadline);
    },
  };
}
