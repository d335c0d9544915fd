import { arxivRaw } from './arxiv-raw.js';
import { arxiv } from './arxiv.js';
import type { Converter } from './converter.js';
import { datacite } from './datacite.js';
import { dc, qualifiedDc } from './dc.js';
import { doaj } from './doaj.js';
import { jats } from './jats.js';
import { marc } from './marc.js';
import { mets } from './mets.js';
import { mods } from './mods.js';

export const BUILT_IN_CONVERTERS: readonly Converter[] = [
  mets,
  marc,
  arxiv,
  arxivRaw,
  jats,
  datacite,
  mods,
  doaj,
  qualifiedDc,
  dc,
];

/** A format as ListMetadataFormats gives it. */
interface Format {
  readonly prefix: string;
  readonly namespace?: string;
}

/** The first converter that knows the namespace, or else the first that knows the prefix. */
export function converterFor(
  converters: readonly Converter[],
  { prefix, namespace }: Format,
): Converter | undefined {
  const knowsNamespace = ({ namespaces }: Converter): boolean =>
    namespace !== undefined &&
    namespaces.some((known) => comparable(known) === comparable(namespace));
  return (
    converters.find(knowsNamespace) ??
    converters.find((converter) => prefixRank(converter, prefix) < converter.prefixes.length)
  );
}

/** The richest format on offer. A tie goes to the prefix that its converter lists first. */
export function richestFormat<Offered extends Format>(
  converters: readonly Converter[],
  offered: readonly Offered[],
): Offered | undefined {
  const known = offered.flatMap((format) => {
    const converter = converterFor(converters, format);
    return converter
      ? { format, richness: converter.richness, rank: prefixRank(converter, format.prefix) }
      : [];
  });
  return known.sort((a, b) => b.richness - a.richness || a.rank - b.rank)[0]?.format;
}

function prefixRank({ prefixes }: Converter, prefix: string): number {
  const at = prefixes.findIndex((known) => known.toLowerCase() === prefix.toLowerCase());
  return at < 0 ? prefixes.length : at;
}

/** Servers vary a namespace's case, its `http:` or `https:`, and its trailing slash. */
function comparable(namespace: string): string {
  return namespace
    .trim()
    .toLowerCase()
    .replace(/^https?:|\/$/g, '');
}
