import { isDeepStrictEqual } from 'node:util';

// What docs/upload.md says that uploads do, as plain data that shares no code with the pipeline.

interface Document {
  name: string;
  format: string;
  bytes: string;
  info?: Record<string, number | null>;
}

/** One input record. `key` is its 035, and objects are named by their numbers. */
export interface Input {
  key: string;
  fields: [tag: string, value: string][];
  deleted: boolean;
  document?: Document;
  attach?: { object: number; name: string };
  detach?: number;
  relate?: { from: number; to: number; remove: boolean };
}

export interface Library {
  /** Record N is at N - 1, and objects likewise. */
  records: { key: string; fields: string[]; attached: Record<string, number> }[];
  objects: { versions: Record<string, string>[]; info: Record<string, number> }[];
  relations: string[];
}

class Refusal extends Error {}

function ensure(condition: unknown): asserts condition {
  if (!condition) throw new Refusal();
}

export function fieldLines({ fields, deleted }: Input): string[] {
  const lines = fields.map(([tag, value]) => `${tag}__ $a ${value}`);
  return deleted ? [...lines, '980__ $c DELETED'] : lines;
}

function changedFields(mode: string, stored: string[], given: string[]): string[] {
  const tag = (line: string) => line.slice(0, 3);
  const untouched = stored.filter((line) => !given.map(tag).includes(tag(line)));
  const results: Record<string, string[]> = {
    correct: [...untouched, ...given],
    append: [...stored, ...new Set(given.filter((line) => !stored.includes(line)))],
    delete: stored.filter((line) => !given.includes(line)),
  };
  const strong = untouched.filter((line) => tag(line) === '964');
  return (results[mode] ?? [...given, ...strong]).sort((a, b) => +tag(a) - +tag(b));
}

function putDocument(
  { objects }: Library,
  attached: Record<string, number>,
  mode: string,
  { name, format, bytes, info = {} }: Document,
): number {
  ensure(mode !== 'delete');
  attached[name] ??= objects.push({ versions: [{ [format]: bytes }], info: {} });
  const object = objects[attached[name] - 1];
  const latest = object.versions.at(-1)!;
  if (mode === 'append') ensure((latest[format] ??= bytes) === bytes);
  else if (latest[format] !== bytes) object.versions.push({ [format]: bytes });
  for (const [key, value] of Object.entries(info)) {
    if (value === null) delete object.info[key];
    else object.info[key] = value;
  }
  return attached[name];
}

function change(library: Library, mode: string, input: Input) {
  const { key, document, attach, detach, relate } = input;
  let record = library.records.find((one) => one.key === key);
  if (!record) {
    ensure(mode.startsWith('insert'));
    library.records.push((record = { key, fields: [], attached: {} }));
  }
  const { attached } = record;
  const keepOnly = (isActive: (object: number) => boolean) => {
    for (const name in attached) if (!isActive(attached[name])) delete attached[name];
  };
  record.fields = changedFields(mode, record.fields, fieldLines(input));
  const named = [document && putDocument(library, attached, mode, document), attach?.object];
  if (attach) {
    ensure(library.objects[attach.object - 1]);
    keepOnly((object) => object !== attach.object);
    ensure(!attached[attach.name]);
    attached[attach.name] = attach.object;
  }
  keepOnly((object) => object !== detach);
  if (mode === 'replace' && document) keepOnly((object) => named.includes(object));
  if (!relate || (mode === 'delete' && !relate.remove)) return;
  const ends = [relate.from, relate.to].map((id) => {
    ensure(library.objects[id - 1]);
    return `${id}/${library.objects[id - 1].versions.length}`;
  });
  ensure(relate.from !== relate.to);
  const others = library.relations.filter((one) => one !== ends.join(' cites '));
  library.relations = relate.remove ? others : [...others, ends.join(' cites ')].sort();
}

/** The library after one input record, or `undefined` when that is refused. */
export function applied(before: Library, mode: string, input: Input): Library | undefined {
  const after = structuredClone(before);
  try {
    change(after, mode, input);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
  const overwrites = mode === 'insert' && before.records.some(({ key }) => key === input.key);
  return overwrites && !isDeepStrictEqual(before, after) ? undefined : after;
}
