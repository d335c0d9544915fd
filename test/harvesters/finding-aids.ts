import { MARC, openSource } from '../support/source.js';

// A source with a format that Sheaf cannot convert.

export const EAD = 'urn:isbn:1-931666-22-9';

export const findingAid = (title: string) => `<ead xmlns="${EAD}"><title>${title}</title></ead>`;

/** No repair can tell where this payload ends. */
export const UNREADABLE = `<ead xmlns="${EAD}"><![CDATA[never closed</ead>`;

/** Its records 1, 2 and so on have these payloads. */
export async function openArchive(...payloads: string[]) {
  const source = await openSource(0, { formats: { ead: EAD, marcxml: MARC } });
  const send = (id: number, content: string) => source.put(id, [], { content, sets: ['boxes'] });
  payloads.forEach((content, at) => send(at + 1, content));
  return Object.assign(source, { send });
}
