import { expect } from 'chai';
import fc from 'fast-check';
import { metsEntries } from '../../../src/formats/mets/read.js';
import { DEFAULT_LIMITS } from '../../../src/lib/limits.js';
import { readDocument } from '../../../src/lib/xml/read.js';
import { children, descendants, type XmlElement } from '../../../src/lib/xml/tree.js';
import { isUrl } from '../../../src/model/file-names.js';
import { submit } from '../../../src/upload/pipeline.js';
import { FIGURE_FILES, PAPER_AND_REVIEW } from '../../support/paper.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { needSchemas, schemaErrors } from '../../support/schemas.js';
import { keepForSuite } from '../../support/scratch.js';
import { BOOK, FILES, SHORT_FORM } from './documents.js';

const seed = Number(process.env.SHEAF_TEST_SEED ?? 1);
const numRuns = Number(process.env.SHEAF_TEST_FUZZ_RUNS ?? 600);

const VALUES = [
  ...[
    '',
    ' ',
    '0',
    '-1',
    '1',
    '2',
    '1e99',
    '9'.repeat(30),
    'x'.repeat(5000),
    '__proto__',
    '../..',
    '%',
    '<&">',
  ],
  ...[
    'BibObject',
    'BibRecord',
    'version',
    'MoreInfo',
    'MODS',
    'DC',
    'SHA-256',
    'SHAKE128',
    'HIDDEN',
    'embargo:x',
  ],
  ...[
    'tmp:',
    'tmp:Plot',
    'tmp:Plot:7',
    'objId:1',
    'objId:1:0',
    'objId:x',
    '#svg',
    'svg',
    'kind link',
  ],
  ...['oai:other:object/1', 'oai:other:7', 'http://example.org/object/1/1', 'http://', 'plot.svg'],
  ...['{}', '{"a":1}', '{"__proto__":{"__proto__":1}}', '{"figure":{"kind":[]}}'],
];
const NAMES = [
  'ID',
  'TYPE',
  'LABEL',
  'USE',
  'ORDER',
  'DMDID',
  'format',
  'objectType',
  'role',
  'flags',
  'restriction',
  'modified',
];

type Loose = { name: string; attributes: Record<string, string>; children: (Loose | string)[] };

const everyElement = (element: XmlElement): XmlElement[] => [
  element,
  ...children(element).flatMap(everyElement),
];

const hasUrl = ({ attributes }: XmlElement) => Object.values(attributes).some(isUrl);

const place = fc.noBias(fc.nat());
const edit = fc.tuple(fc.nat(6), place, place, fc.noBias(fc.constantFrom(...VALUES)));

/** Still well-formed, but with elements and values lost, doubled, moved or replaced. */
function damaged(original: XmlElement, edits: [number, number, number, string][]): XmlElement {
  const copy = structuredClone(original);
  for (const [kind, at, other, value] of edits) {
    const all = everyElement(copy) as unknown as Loose[];
    const [element, stranger] = [all[at % all.length], all[other % all.length]];
    const names = Object.keys(element.attributes);
    const name = names[other % names.length] ?? 'ID';
    if (kind <= 1) element.attributes[name] = value;
    else if (kind === 2) delete element.attributes[name];
    else if (kind === 3) element.attributes[NAMES[other % NAMES.length]] = value;
    else if (kind === 4) element.children.splice(other % (element.children.length || 1), 1, value);
    else if (kind === 5) element.children.push(...structuredClone(element.children));
    else element.children.push(structuredClone(stranger));
  }
  return copy;
}

describe('damaged METS', () => {
  let library: Library;
  const seen = { applied: 0, refused: 0 };

  it('is stored or refused by name, and never breaks the pipeline', async () => {
    const source = await openLibrary('SQLite', { repository: { namespace: 'source.example.org' } });
    await source.upload(PAPER_AND_REVIEW, { files: FIGURE_FILES });
    const served = await readDocument(await source.oai('verb=ListRecords&metadataPrefix=mets'));
    const originals = [
      ...descendants(served, 'mets').slice(0, 4),
      await readDocument(SHORT_FORM),
      await readDocument(BOOK),
    ];
    library = await openLibrary();
    keepForSuite();
    await library.upload(SHORT_FORM, { files: FILES });
    const options = { idPrefix: 'fuzz', warn: () => {}, limits: DEFAULT_LIMITS };
    const cases = fc.sample(
      fc.tuple(fc.constantFrom(...originals), fc.array(edit, { minLength: 1, maxLength: 3 })),
      { seed, numRuns },
    );
    for (const isLocal of [true, false]) {
      // Only the short form names local files. The others' URLs are never fetched.
      const units = cases
        .filter(([original]) => (original === originals[4]) === isLocal)
        .map(([original, edits]) => damaged(original, edits))
        .filter((mets) => !isLocal || !descendants(mets, 'FLocat').some(hasUrl))
        .map((mets) => JSON.parse(JSON.stringify(metsEntries(mets, options))));
      const access = { folder: library.inputFolder, noFetch: !isLocal };
      const request = { mode: 'insert-or-replace', input: 'fuzz', access } as const;
      for (const { waiting } of await submit(library.repository, units, request)) {
        seen[waiting ? 'refused' : 'applied']++;
        if (waiting) expect(waiting.reason).not.to.match(/undefined|\[object/);
      }
    }
    expect(Math.min(seen.applied, seen.refused)).to.be.above(numRuns / 10);
  });

  it('leaves only items that are served as valid XML', async function () {
    needSchemas(this);
    for (const prefix of ['mets', 'marc21', 'oai_dc']) {
      const list = await library.oai(`verb=ListRecords&metadataPrefix=${prefix}`);
      expect(schemaErrors(list), prefix).to.deep.equal([]);
    }
  });
});
