import type { Entry } from '../model/changes.js';
import type { Warn } from '../model/errors.js';
import type { Limits } from '../model/limits.js';
import { entryFromMarc } from './marc/instructions.js';
import { fieldLines, marcFromXml } from './marc/read-marcxml.js';
import type { Bytes } from './xml/decode.js';
import { readElements } from './xml/read.js';

export interface InputOptions {
  readonly limits: Limits;
  readonly warn: Warn;
}

/** The entries of an input. One that cannot be read to its end throws an `InputError`. */
export async function* readEntries(bytes: Bytes, options: InputOptions): AsyncGenerator<Entry> {
  for await (const element of readElements(bytes, ({ name }) => name === 'record', options))
    yield entryFromMarc(marcFromXml(element), {
      ...options,
      line: element.line,
      fieldLines: () => fieldLines(element),
    });
}
