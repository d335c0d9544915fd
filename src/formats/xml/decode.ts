import { StringDecoder } from 'node:string_decoder';

export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export async function* decodeXml(bytes: Bytes): AsyncGenerator<string> {
  const decoder = new StringDecoder('utf8');
  for await (const chunk of bytes) yield decoder.write(Buffer.from(chunk));
  yield decoder.end();
}
