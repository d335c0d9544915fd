import fc from 'fast-check';
import { buffer } from 'node:stream/consumers';
import { readSettings } from '../../src/config/load.js';
import type { Entry, FileChange, Operation } from '../../src/model/changes.js';
import type { ItemRef, RelationEnd, StoredFile } from '../../src/model/graph.js';
import { fieldLine } from '../../src/model/marc-text.js';
import { dataField, inTagOrder, type MarcRecord } from '../../src/model/marc.js';
import type { MoreInfo } from '../../src/model/more-info.js';
import { isDeleted, type ItemView } from '../../src/model/views.js';
import { needsToken } from '../../src/model/visibility.js';
import { idsAfter } from '../../src/storage/records.js';
import { StagingArea } from '../../src/upload/files/staging-area.js';
import { submit } from '../../src/upload/pipeline.js';
import { look, type Audience } from '../../src/views/viewer.js';
import { startDemo } from './cli.js';
import { openLibrary, type Library } from './repository.js';
import { scratchFolder } from './scratch.js';
import { sha256 } from './sha256.js';

// Invented data: random histories of a small library, and a way to compare two libraries.

const text = fc.constantFrom(
  'plain',
  'a <b> & "c"',
  ' Ünï 𝜋 ',
  '00002 A plot',
  'two\r\nlines\t',
  '&amp;',
);
const name = fc.constantFrom('paper', 'fig 1', 'a/b?c#d%20', '../up', '..', 'Ü&"');
const some = <T>(values: fc.Arbitrary<T>) => fc.option(values, { nil: undefined, freq: 2 });
const number = fc.integer({ min: 1, max: 4 });
const value = fc.oneof(text, fc.constantFrom(null, 0, 1.5, true, [null], { a: '\0\uffff]]>' }));
const info = some(
  fc.oneof(
    fc.dictionary(
      fc.constantFrom('notes', 'internal', '<ns>'),
      fc.dictionary(name, value, { maxKeys: 2 }),
    ),
    fc.record({ figure: fc.record({ caption: text, index: fc.constantFrom(null, 3) }) }),
  ),
) as fc.Arbitrary<MoreInfo | undefined>;

const file = fc.record({
  location: fc.constantFrom('one', 'two', 'three'),
  format: fc.constantFrom('.pdf', '.tar.gz', ''),
  subformat: fc.constantFrom('', '', 'icon', 'a/b'),
  description: some(text),
  comment: some(text),
  flags: fc.constantFrom([], [], [], [], ['HIDDEN'], ['OCRED', 'PDF/A']),
  restriction: fc.constantFrom('', '', '', 'staff', 'embargo:2999-01-01'),
  info,
}) as fc.Arbitrary<FileChange>;
const files = fc.uniqueArray(file, {
  minLength: 1,
  maxLength: 3,
  selector: (f) => f.format + f.subformat,
});

const marc = fc.tuple(text, text).map(([note, title]): MarcRecord => ({
  fields: [dataField('500', ['a', note]), dataField('245', ['a', title])],
}));
const stored = number.map((id) => ({ by: 'id' as const, id }));
const end = fc.record({ object: stored, version: fc.constantFrom(undefined, 1) });
const relation = fc.record({
  type: fc.constantFrom('is_extracted_from', 'cites'),
  from: end,
  to: end,
});
const role = fc.constantFrom('Main', 'Plot', 'Data');
const op = <T extends Operation['op']>(...kinds: T[]) => fc.constantFrom(...kinds);

const document = fc.record({ op: op('document'), name, role, files, info, versionInfo: info });
const newRecord = fc.record({ record: fc.record({ marc }), operations: fc.tuple(document) });
const inRecord = fc.oneof(
  document,
  fc.record({ op: op('attach', 'attach', 'detach'), object: stored, name, role }),
  fc.record({ op: op('document'), name, command: fc.constant('PURGE'), files: fc.constant([]) }),
);
const relate = fc.record({ op: op('relate', 'relate', 'relate', 'unrelate'), relation, info });
const alone = fc.oneof(
  relate,
  relate,
  fc.record({
    op: op('object'),
    target: some(stored),
    name,
    marc: some(marc),
    info,
    versions: fc.tuple(fc.record({ files, info })),
  }),
  fc.record({
    op: op('doi'),
    objectId: number,
    doi: fc.constant({ doi: '10.5555/a', state: 'registered', year: 2020 }),
  }),
);
const deletion = fc.record({
  op: op('delete'),
  item: fc.record({ kind: fc.constantFrom('record', 'object'), id: number }),
});

const change = fc.oneof(
  { weight: 1, arbitrary: newRecord },
  {
    weight: 4,
    arbitrary: fc.record({ record: fc.record({ id: number }), operations: fc.tuple(inRecord) }),
  },
  { weight: 8, arbitrary: fc.record({ operations: fc.tuple(alone) }) },
  { weight: 1, arbitrary: fc.record({ operations: fc.tuple(deletion) }) },
);

export const changes = fc.array(change, { minLength: 8, maxLength: 16 }) as fc.Arbitrary<Entry[]>;
export const history = fc
  .tuple(fc.array(newRecord, { minLength: 3, maxLength: 3 }) as fc.Arbitrary<Entry[]>, changes)
  .map((parts) => parts.flat());

/** Changes that name what is not there are refused, and the others applied. */
export async function applyChanges({ repository }: Library, entries: readonly Entry[]) {
  const stagingArea = new StagingArea(repository);
  const parts = Object.fromEntries(
    await Promise.all(
      ['one', 'two', 'three'].map(async (part) => [
        part,
        await stagingArea.receive([Buffer.from(part)], part),
      ]),
    ),
  );
  const units = JSON.parse(JSON.stringify(entries.map((entry) => [entry])));
  await submit(
    repository,
    units,
    { mode: 'insert-or-replace', input: 'test', access: { parts } },
    { stagingArea },
  );
}

/** The data that `sheaf demo` makes, opened in this process. */
export async function openDemo() {
  const demo = await startDemo(['--data', scratchFolder()]);
  await demo.stop('SIGINT');
  const { dataFolder, env } = demo.place;
  const { baseUrl, ...settings } = readSettings(env.SHEAF_CONFIG);
  return { ...(await openLibrary('SQLite', settings, { dataFolder })), settings, env };
}

function liveViews({ repository }: Library, audience: Audience) {
  return look(repository, audience, async (viewer) => {
    const views: ItemView[] = [];
    for (const kind of ['record', 'object'] as ItemRef['kind'][]) {
      for (const id of await idsAfter(viewer.graph.sql, kind, 0, 10_000)) {
        const view = await viewer.item({ kind, id });
        if (view && !isDeleted(view)) views.push(view);
      }
    }
    return views;
  });
}

/**
 * All that is not deleted, as plain data under its OAI identifiers; a mirrored item goes under its
 * source's. `bytes` is the checksum of what the store really holds, where the audience may have it.
 */
export async function graphOf(library: Library, audience: Audience, { asMirror = false } = {}) {
  const { site, files: store, clock } = library.repository;
  const views = await liveViews(library, audience);
  const objects = new Map(
    views.flatMap((view) => (view.kind === 'object' ? [[view.object.id, view.object]] : [])),
  );
  const objectName = (id: number) =>
    (asMirror && objects.get(id)!.origin?.identifier) || `oai:${site.namespace}:object/${id}`;
  const endName = ({ objectId, version }: RelationEnd) => `${objectName(objectId)} v${version}`;
  const lines = (description?: MarcRecord) =>
    description && [description.leader, ...inTagOrder(description.fields).map(fieldLine)];
  const bytesOf = async (file: StoredFile) =>
    file.remoteUrl ? 'elsewhere' : sha256(await buffer(await store.open(file.sha256)));
  const graph: Record<string, unknown> = {};
  for (const view of views) {
    if (view.kind === 'record') {
      const { id, marc: description, origins } = view.record;
      const identifier = (asMirror && origins[0]?.identifier) || `oai:${site.namespace}:${id}`;
      const [, namespace, sourceNumber] = identifier.split(':');
      graph[identifier] = {
        // A harvest moves the source's 001 to 035.
        marc: lines(description)!.filter(
          (line) => line !== `035__ $a ${sourceNumber} $9 ${namespace}`,
        ),
        attachments: view.attachments.map((one) => [one.name, one.role, objectName(one.objectId)]),
      };
      continue;
    }
    const { id, origin, fingerprint, marc: description, versions, ...facts } = view.object;
    const filesIn = (version: (typeof versions)[number]) =>
      version.files.map(async (one) => {
        const { remoteUrl, ...described } = one;
        const isOpen = audience === 'token' || !needsToken(version, one, clock() / 1000);
        return { ...described, bytes: isOpen ? await bytesOf(one) : undefined };
      });
    graph[objectName(id)] = {
      ...facts,
      marc: lines(description),
      versions: await Promise.all(
        versions.map(async (one) => ({ ...one, files: await Promise.all(filesIn(one)) })),
      ),
      relations: Object.fromEntries(
        view.relations.map((one) => [
          `${endName(one.from)} ${one.type} ${endName(one.to)}`,
          one.info,
        ]),
      ),
    };
  }
  return graph;
}
