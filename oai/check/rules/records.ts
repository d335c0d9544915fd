import { error, warning } from './rule.js';

/** What one record can get wrong. */
export const RECORD_RULES = {
  identifier: error(
    '2.4',
    'An identifier is not a URI',
    'Use a URI such as oai:example.org:123, with blanks and quotes percent-encoded.',
  ),
  datestamp: error(
    '3.3.2',
    'A datestamp is not in the declared granularity',
    'Write each datestamp in UTC, exactly in the form that Identify declares.',
  ),
  'future-datestamp': warning(
    '2.7.1',
    'A datestamp lies in the future',
    'Stamp a record with the UTC time of its last change, not with local time or a publication date.',
  ),
  'set-spec': error(
    '2.6',
    'A header has an illegal setSpec',
    "Use only letters, digits and -_.!~*'() joined by colons.",
  ),
  'no-metadata': error(
    '2.5',
    'A live record has no single metadata root',
    'Put one XML element inside metadata. Leave out of the list the items that lack the format.',
  ),
  'deleted-with-metadata': error(
    '2.5.1',
    'A deleted record has metadata',
    'Send only the header of a deleted record.',
  ),
  'deletion-policy': error(
    '2.5.1',
    'Deletions contradict the declared policy',
    'With no, never show a deleted status. With persistent, keep each deleted header in the lists and in GetRecord.',
  ),
  'wrong-format': error(
    '3.4',
    'Metadata is not in the format asked for',
    'Put the metadata root in the namespace that ListMetadataFormats gives for the prefix.',
  ),
  'metadata-schema': error(
    '2.5',
    'Metadata does not name its schema',
    "Pair the format's namespace with its schema in xsi:schemaLocation on the metadata root.",
  ),
  'metadata-schema-at-origin': warning(
    '2.5',
    'Unaltered metadata does not name its schema',
    'Ask the repository that the provenance names to add xsi:schemaLocation.',
  ),
  'metadata-schema-differs': warning(
    '3.4',
    'Metadata names another schema than its format',
    'Use the same schema URL in the records and in ListMetadataFormats.',
  ),
  'borrowed-namespace': warning(
    '2.5',
    'Metadata relies on a namespace of the envelope',
    'Declare every namespace, xsi too, inside the metadata, so that it parses when cut out.',
  ),
  'no-title': warning(
    '5',
    'A record has no title',
    'Map a title into the format: most aggregators drop records without one.',
  ),
  'no-identifier': warning(
    '5',
    "A record's metadata has no identifier",
    'Add a URL, DOI or other identifier, so that readers can get back to the resource.',
  ),
  'garbled-title': warning(
    '3.2',
    'A title looks escaped or encoded twice',
    'Store plain Unicode text, and escape it once on the way out.',
  ),
  'get-record': error(
    '4.1',
    'GetRecord disagrees with the list',
    'Serve each listed item by GetRecord, with the same identifier, datestamp, status and sets.',
  ),
  'silent-change': warning(
    '2.7.1',
    'Metadata differs under one datestamp',
    'Build GetRecord and lists from the same data, and move the datestamp whenever the metadata changes.',
  ),
};
