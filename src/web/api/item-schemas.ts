import { z } from 'zod';

export const MORE_INFO = z
  .record(z.string(), z.record(z.string(), z.unknown()))
  .meta({ id: 'MoreInfo', description: 'Namespace, then key, then any JSON value.' });

export const MARC = z
  .object({
    leader: z.string().nullable(),
    fields: z.array(
      z.union([
        z.object({ tag: z.string(), value: z.string() }),
        z.object({
          tag: z.string(),
          ind1: z.string(),
          ind2: z.string(),
          subfields: z.array(z.object({ code: z.string(), value: z.string() })),
        }),
      ]),
    ),
  })
  .meta({ id: 'Marc', description: 'As stored: without 001, 003, 005 and links to own files.' });

export const FILE = z
  .object({
    name: z.string(),
    format: z.string().describe('The extension with its dot; empty when there is none.'),
    subformat: z.string().describe('Such as `icon`; empty for the main encoding.'),
    mediaType: z.string(),
    size: z.int(),
    sha256: z.string(),
    url: z.string().describe('Where to download it.'),
    remoteUrl: z.string().nullable().describe('Where the bytes are, if it is only described here.'),
    description: z.string().nullable(),
    comment: z.string().nullable(),
    modified: z.string().nullable(),
    flags: z.array(z.string()),
    restriction: z.string().nullable(),
    restricted: z.boolean().describe('Whether the download needs a token now.'),
    info: MORE_INFO,
  })
  .meta({ id: 'File' });

export const VERSION = z
  .object({ number: z.int(), info: MORE_INFO, files: z.array(FILE) })
  .meta({ id: 'Version' });

const END = z.object({ objectId: z.int(), version: z.int() });

export const RELATION = z
  .object({ id: z.int(), type: z.string(), from: END, to: END, info: MORE_INFO })
  .meta({ id: 'Relation' });

export const RELATIONS = z
  .object({ incoming: z.array(RELATION), outgoing: z.array(RELATION) })
  .meta({ id: 'Relations' });

const SUMMARY = {
  kind: z.enum(['record', 'object']),
  id: z.int(),
  type: z.string().describe("`record`, or the object's type."),
  title: z.string().nullable(),
  identifier: z.string().describe('Its OAI identifier.'),
  url: z.string().describe('Its page.'),
  deleted: z.boolean(),
};

export const ITEM = z.object(SUMMARY).meta({ id: 'Item' });

const SOURCES = z
  .array(z.object({ name: z.string(), identifier: z.string() }))
  .describe('The sources that it is harvested from, and what each calls it.');

const COLLECTIONS = z.array(z.string()).describe('Their specs, without the ancestors they imply.');

export const OBJECT = z
  .object({
    ...SUMMARY,
    name: z.string(),
    marc: MARC.nullable(),
    info: MORE_INFO,
    versions: z.array(VERSION),
    dois: z.array(z.object({ doi: z.string(), version: z.int().nullable() })),
    usedBy: z.array(z.object({ recordId: z.int(), name: z.string(), role: z.string() })),
    relations: RELATIONS,
    sources: SOURCES,
    collections: COLLECTIONS,
    fields: z
      .record(z.string(), z.array(z.union([z.string(), z.record(z.string(), z.string())])))
      .describe(
        "The values of its template's fields, inherited ones too: text, or text by language.",
      ),
  })
  .meta({ id: 'DigitalObject' });

export const RECORD = z
  .object({
    ...SUMMARY,
    revision: z.string().describe('Its 005.'),
    marc: MARC,
    attachments: z.array(z.object({ name: z.string(), role: z.string(), object: OBJECT })),
    sources: SOURCES,
    collections: COLLECTIONS,
  })
  .meta({ id: 'BibliographicRecord' });
