import { escapeHtml } from './html.js';

/** Cut here, since one record can be megabytes. */
const MAX_CHARACTERS = 150_000;

function paintTag(tag: string): string {
  const parts = tag.split(/("[^"]*")/).map(escapeHtml);
  const painted = parts.map((part, at) =>
    at % 2 ? `<span class="xml-value">${part}</span>` : part,
  );
  return `<span class="xml-tag">${painted.join('')}</span>`;
}

/** Sheaf's own XML as safe, indented HTML. An element with only text stays on one line. */
export function xmlListing(xml: string): { html: string; isCut: boolean } {
  let html = '';
  let depth = 0;
  let isInLeaf = false;
  for (const [token] of xml.slice(0, MAX_CHARACTERS).matchAll(/<[^<>]*>|[^<]+/g)) {
    if (!token.startsWith('<')) {
      if (token.trim()) html += escapeHtml(token);
      continue;
    }
    const isEnd = token.startsWith('</');
    if (isEnd) depth--;
    if (html && !(isEnd && isInLeaf)) html += `\n${'  '.repeat(Math.max(depth, 0))}`;
    html += paintTag(token);
    isInLeaf = !isEnd && !/^<[?!]|\/>$/.test(token);
    if (isInLeaf) depth++;
  }
  return { html, isCut: xml.length > MAX_CHARACTERS };
}
