import { request } from 'node:http';
import { serveOnLoopback } from './scratch.js';

/** Runs `work` behind a proxy that passes plain HTTP on and opens no tunnel. Gives the URLs it saw. */
export async function behindProxy(work: () => Promise<unknown>): Promise<string[]> {
  const urls: string[] = [];
  const proxy = await serveOnLoopback((asked, response) => {
    const { url = '', method, headers } = asked;
    urls.push(url);
    asked.pipe(
      request(url, { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
      ).on('error', () => response.destroy()),
    );
  });
  const { env } = process;
  process.env = { http_proxy: proxy };
  try {
    await work();
  } finally {
    process.env = env;
  }
  return urls;
}
