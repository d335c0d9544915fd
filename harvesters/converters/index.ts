import { arxivRaw } from './arxiv-raw.js';
import { arxiv } from './arxiv.js';
import type { Converter } from './converter.js';
import { datacite } from './datacite.js';
import { dc, qualifiedDc } from './dc.js';
import { doaj } from './doaj.js';
import { dim, xoai } from './dspace.js';
import { jats } from './jats.js';
import { marc, marcXchange } from './marc.js';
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
  xoai,
  dim,
  qualifiedDc,
  dc,
  marcXchange,
];

/** Prefixes of MARC formats other than MARC 21, which servers offer under the same namespaces. */
const OTHER_MARC = /(?:uni|inter|dan|nor|fin|uk|rus|cn|co|iber)[_-]?marc|(?:^|_)(?:mab|pica)/i;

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
  const byNamespace = converters.find(knowsNamespace);
  const byPrefix = converters.find((one) => prefixRank(one, prefix) < one.prefixes.length);
  // MARC's namespaces name only the container, so a prefix such as `unimarc` or `marc21` says more.
  if ((byNamespace === marc || byNamespace === marcXchange) && OTHER_MARC.test(prefix))
    return byPrefix;
  return byNamespace === marcXchange ? (byPrefix ?? byNamespace) : (byNamespace ?? byPrefix);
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
