import { Agent, get } from 'node:http';

const agent = new Agent({ keepAlive: true });

/** The pieces of a response as they arrived. Joining them would cost more than receiving them. */
export function fetchPieces(url: string): Promise<Buffer[]> {
  return new Promise((resolve, reject) => {
    get(url, { agent }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`${url} gave ${response.statusCode}`));
      const pieces: Buffer[] = [];
      response.on('data', (piece) => pieces.push(piece));
      response.on('end', () => resolve(pieces)).on('error', reject);
    }).on('error', reject);
  });
}

/** Follows a list to its end, and reads nothing of a page but its token. */
export async function* walk(endpoint: string, firstQuery: string) {
  const verb = new URLSearchParams(firstQuery).get('verb');
  for (let query: string | undefined = firstQuery; query;) {
    const pieces = await fetchPieces(`${endpoint}?${query}`);
    const end = Buffer.concat(pieces.slice(-2).map((piece) => piece.subarray(-2000))).toString();
    if (/<error code="(?!noRecordsMatch)/.test(end)) throw new Error(`${query} gave ${end}`);
    yield { query, pieces };
    const token = />([^<>]+)<\/resumptionToken>/.exec(end)?.[1];
    query = token && `verb=${verb}&resumptionToken=${encodeURIComponent(token)}`;
  }
}

/** Takes a whole list. With `asText` it decodes each page, which is the least that a harvester does. */
export async function drain(endpoint: string, query: string, asText = false): Promise<number> {
  let length = 0;
  for await (const { pieces } of walk(endpoint, query))
    for (const piece of pieces) length += (asText ? piece.toString() : piece).length;
  return length;
}
