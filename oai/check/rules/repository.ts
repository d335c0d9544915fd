import { error, note, warning } from './rule.js';

/** What a repository says of itself: Identify, its formats and its sets. */
export const REPOSITORY_RULES = {
  'identify-field': error(
    '4.2',
    'Identify lacks a field or has an illegal value',
    'Give repositoryName, baseURL, adminEmail, earliestDatestamp, deletedRecord and granularity, with values that the schema allows.',
  ),
  'protocol-version': error(
    '4.2',
    'The protocol version is not 2.0',
    'Serve OAI-PMH 2.0, and say so in protocolVersion.',
  ),
  'base-url': warning(
    '4.2',
    'The base URL given is not the one checked',
    'Configure the public address as the base URL. The official validator compares them character for character.',
  ),
  'admin-email': warning(
    '4.2',
    'adminEmail reaches nobody',
    'Give an address that is read: it is how harvesters report trouble.',
  ),
  'earliest-datestamp': error(
    '4.2',
    'earliestDatestamp is malformed or too late',
    'Give a date in the declared granularity that no datestamp precedes, those of deleted records included.',
  ),
  'oai-identifier': error(
    '2.4',
    'The oai-identifier description is wrong',
    'Give one block at most, with scheme oai, a dotted domain name, a colon as delimiter and a sample of that form.',
  ),
  'no-deletions': note(
    '2.5.1',
    'Deletions may go unreported',
    'Harvest the whole list now and then, and remove what is no longer in it.',
  ),
  'format-list': error(
    '4.4',
    'A metadata format is badly declared',
    'List each format once, with a legal metadataPrefix, a schema and a metadataNamespace.',
  ),
  'no-oai-dc': error(
    '3.4',
    'oai_dc is not offered',
    'Offer unqualified Dublin Core as oai_dc, in its own namespace, for every item.',
  ),
  'item-formats': error(
    '4.4',
    "An item's formats disagree with what is served",
    'List for an item exactly the formats in which it can be had.',
  ),
  'set-list': error(
    '4.6',
    'A set is badly declared',
    "List each set once, with a setName and a setSpec of letters, digits and -_.!~*'() joined by colons.",
  ),
  'set-unlisted': warning(
    '2.6',
    'A header names a set that ListSets lacks',
    'List every set that has members, or take it out of the headers.',
  ),
  'unknown-set': warning(
    '3.6',
    'An unknown set gets an unusual error',
    'Answer noRecordsMatch, or noSetHierarchy if there are no sets at all.',
  ),
  'not-offered': error(
    '3.4',
    'The format or set asked for is not offered',
    'Choose --prefix from ListMetadataFormats and --set from ListSets.',
  ),
};
