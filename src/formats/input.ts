import type { Entry } from '../model/changes.js';
import type { Warn } from '../model/errors.js';
import type { Limits } from '../model/limits.js';
import { entryFromMarc } from './marc/instructions.js';
import { fieldLines, marcFromXml } from './marc/read-marcxml.js';
import { metsEntries } from './mets/read.js';
import type { Bytes } from './xml/decode.js';
import { readElements } from './xml/read.js';

export interface InputOptions {
  readonly limits: Limits;
  readonly warn: Warn;
}

/** The entries of an input. One that cannot be read to its end throws an `InputError`. */
export async function* readEntries(bytes: Bytes, options: InputOptions): AsyncGenerator<Entry> {
  let documents = 0;
  const isWanted = ({ name }: { name: string }): boolean => name === 'record' || name === 'mets';
  for await (const element of readElements(bytes, isWanted, options)) {
    if (element.name === 'mets') {
      yield* metsEntries(element, { ...options, scope: `mets ${++documents}` });
      continue;
    }
    yield entryFromMarc(marcFromXml(element), {
      ...options,
      line: element.line,
      fieldLines: () => fieldLines(element),
    });
  }
}
