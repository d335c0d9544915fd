import { xoaiElements, xoaiValue } from '../../../src/formats/dspace/fields.js';
import { formatOfMediaType } from '../../../src/formats/media-types.js';
import type { XmlElement } from '../../../src/lib/xml/tree.js';
import { splitFileName } from '../../../src/model/file-names.js';
import type { FileLink } from '../remote-files.js';

/** The work's own files. The other bundles hold the deposit licence, thumbnails and extracted text. */
export function originalBitstreams(metadata: XmlElement): XmlElement[] {
  return xoaiElements(metadata, 'bundles')
    .flatMap((bundles) => xoaiElements(bundles, 'bundle'))
    .filter((bundle) => xoaiValue(bundle, 'name') === 'ORIGINAL')
    .flatMap((bundle) => xoaiElements(bundle, 'bitstreams'))
    .flatMap((bitstreams) => xoaiElements(bitstreams, 'bitstream'));
}

/** From DSpace 7 every URL ends in `/download`, so the name comes from the bitstream. */
export function linkTo(bitstream: XmlElement): FileLink {
  const given = (name: string): string | undefined => xoaiValue(bitstream, name);
  const { name, format } = splitFileName(given('name') ?? '');
  return {
    url: given('url')?.replaceAll(' ', '%20'),
    name: name || undefined,
    format: format || formatOfMediaType(given('format')) || undefined,
    description: given('description'),
  };
}
