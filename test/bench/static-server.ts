import { serveOnLoopback } from '../support/scratch.js';
import { walk } from './walk.js';

// Copies a list into memory, then sends those same pages. Usage: static-server.ts ENDPOINT QUERY

const [endpoint, firstQuery] = process.argv.slice(2);
const pages = new Map<string, Buffer>();
for await (const { query, pieces } of walk(endpoint, firstQuery))
  pages.set(`/?${query}`, Buffer.concat(pieces));

console.log(await serveOnLoopback((request, response) => response.end(pages.get(request.url!))));
