import { MessageChannel, Worker } from 'node:worker_threads';
import { deflateRawSync, inflateRawSync } from 'node:zlib';

// One record is too short to compress well by itself. With a dictionary of what most records
// contain, an arXiv record shrinks to little over a third, where it would stay at half.

/** Stored originals cannot be read without it, so it never changes. A better one gets a new `FORM`. */
const DICTIONARY = Buffer.from(
  [
    ' the of and in to a is that for with we on by are this as from which an be at can these ',
    'results between using model based show study analysis system data paper University ',
    '<mods:mods xmlns:mods="http://www.loc.gov/mods/v3"><mets xmlns="http://www.loc.gov/METS/" ',
    'xmlns:xlink="http://www.w3.org/1999/xlink" <dim:field mdschema="dc" element="" qualifier="',
    '<resource xmlns="http://datacite.org/schema/kernel-4" xmlns:dcterms="http://purl.org/dc/terms/"',
    '<record xmlns="http://www.loc.gov/MARC21/slim" xsi:schemaLocation="http://www.loc.gov/MARC21/slim ',
    'http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd"><leader>00000nam a2200000 a 4500</leader>',
    '<controlfield tag="001"></controlfield><datafield tag="700" ind1=" " ind2=" "><subfield code="a">',
    '</subfield></datafield><marc:datafield tag="</marc:subfield><marc:subfield code="',
    '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" ',
    'xmlns:dc="http://purl.org/dc/elements/1.1/" xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/oai_dc/ ',
    'http://www.openarchives.org/OAI/2.0/oai_dc.xsd"><dc:title xml:lang="en"></dc:title><dc:creator></dc:creator>',
    '<dc:subject></dc:subject><dc:description></dc:description><dc:publisher></dc:publisher>',
    '<dc:contributor></dc:contributor><dc:date></dc:date><dc:type>info:eu-repo/semantics/article</dc:type>',
    '<dc:format>application/pdf</dc:format><dc:identifier>https://doi.org/10.</dc:identifier>',
    '<dc:source></dc:source><dc:language>eng</dc:language><dc:relation>http://hdl.handle.net/</dc:relation>',
    '<dc:rights>https://creativecommons.org/licenses/by/4.0/</dc:rights></oai_dc:dc>',
    '<arXivRaw xmlns="http://arxiv.org/OAI/arXivRaw/" </id><submitter></submitter><version version="v1">',
    '<date> GMT</date><size>kb</size><source_type></source_type></version><title>',
    '<arXiv xmlns="http://arxiv.org/OAI/arXiv/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ',
    'xsi:schemaLocation="http://arxiv.org/OAI/arXiv/ http://arxiv.org/OAI/arXiv.xsd">\n <id></id><created>',
    '</created><updated></updated><authors><author><keyname></keyname><forenames></forenames><affiliation>',
    '</affiliation></author></authors><title></title><categories></categories><comments> pages, figures',
    '</comments><report-no></report-no><journal-ref>Phys. Rev. </journal-ref><doi>10.1103/PhysRev</doi>',
    '<license>http://arxiv.org/licenses/nonexclusive-distrib/1.0/</license><abstract></abstract></arXiv>\n',
    '</metadata>\n</record><record xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:xsi="',
    '<header>\n <identifier>oai:arXiv.org:</identifier>\n <datestamp>20</datestamp>\n <setSpec>physics',
    '</setSpec>\n</header>\n<metadata>\n',
  ].join(''),
);

/** The first byte of a packed text: raw deflate of UTF-8, with the dictionary above. */
const FORM = 1;
// zlib's output starts as a buffer of 16 KB unless it is told otherwise.
const OPTIONS = { dictionary: DICTIONARY, level: 3, memLevel: 6, chunkSize: 4000 };

export function packXml(text: string): Buffer {
  return Buffer.concat([Buffer.of(FORM), deflateRawSync(text, OPTIONS)]);
}

/** Fewer texts are not worth a message to another thread. */
const MIN_FOR_THREAD = 50;

/** `packXml` for each text of a message. The answer is all their bytes, and where each one ends. */
const THREAD = `
  const { parentPort, workerData: { form, options } } = require('node:worker_threads');
  const { deflateRawSync } = require('node:zlib');
  parentPort.on('message', ({ texts, port }) => {
    const parts = texts.flatMap((text) => [Buffer.of(form), deflateRawSync(text, options)]);
    let size = 0;
    const ends = parts.map((part) => (size += part.length)).filter((_, at) => at % 2);
    port.postMessage({ bytes: Buffer.concat(parts), ends });
  });`;

let thread: Worker | undefined;

/** Packs the records of a page on another thread, while this one converts them. It saves a tenth of a harvest. */
export async function packAll(texts: readonly string[]): Promise<Buffer[]> {
  if (texts.length < MIN_FOR_THREAD) return texts.map(packXml);
  if (!thread) {
    const workerData = { form: FORM, options: OPTIONS };
    const resourceLimits = { maxYoungGenerationSizeMb: 2, maxOldGenerationSizeMb: 48 };
    thread = new Worker(THREAD, { eval: true, workerData, execArgv: [], resourceLimits });
    thread
      .on('error', () => {})
      .on('exit', () => (thread = undefined))
      .unref();
  }
  const { port1: ours, port2: port } = new MessageChannel();
  thread.postMessage({ texts, port }, [port]);
  // If the thread dies, its end of the channel closes, and the work is done here.
  const answer = await new Promise<{ bytes: Uint8Array; ends: number[] } | undefined>((resolve) =>
    ours.once('message', resolve).once('close', () => resolve(undefined)),
  );
  ours.close();
  if (!answer) return texts.map(packXml);
  const bytes = Buffer.from(answer.bytes.buffer, answer.bytes.byteOffset, answer.bytes.length);
  return answer.ends.map((end, at) => bytes.subarray(answer.ends[at - 1] ?? 0, end));
}

/** Throws when the bytes are damaged beyond reading. */
export function unpackXml(packed: Buffer): string {
  if (packed[0] !== FORM) throw new Error('it is not packed as Sheaf packs XML');
  return inflateRawSync(packed.subarray(1), { dictionary: DICTIONARY }).toString();
}
