export type Severity = 'error' | 'warning' | 'note';

const SPECIFICATION = 'https://www.openarchives.org/OAI/openarchivesprotocol.html';

/** The heading and the anchor of each section that a finding rests on. */
const SECTIONS = {
  '2.4': ['Unique Identifier', 'UniqueIdentifier'],
  '2.5': ['Record', 'Record'],
  '2.5.1': ['Deleted records', 'DeletedRecords'],
  '2.6': ['Set', 'Set'],
  '2.7.1': ['Selective Harvesting and Datestamps', 'SelectiveHarvestingandDatestamps'],
  '2.7.2': ['Selective Harvesting and Sets', 'SelectiveHarvestingandSets'],
  '3.1.1': ['HTTP Request Format', 'HTTPRequestFormat'],
  '3.1.2': ['HTTP Response Format', 'HTTPResponseFormat'],
  '3.1.3': ['Response Compression', 'ResponseCompression'],
  '3.2': ['XML Response Format', 'XMLResponse'],
  '3.3.2': ['UTCdatetime in Protocol Responses', 'Dates'],
  '3.4': ['metadataPrefix and Metadata Schema', 'MetadataNamespaces'],
  '3.5': ['Flow Control', 'FlowControl'],
  '3.5.1': ['Idempotency of resumptionTokens', 'Idempotency'],
  '3.6': ['Error and Exception Conditions', 'ErrorConditions'],
  '4.1': ['GetRecord', 'GetRecord'],
  '4.2': ['Identify', 'Identify'],
  '4.3': ['ListIdentifiers', 'ListIdentifiers'],
  '4.4': ['ListMetadataFormats', 'ListMetadataFormats'],
  '4.5': ['ListRecords', 'ListRecords'],
  '4.6': ['ListSets', 'ListSets'],
  '5': ['Dublin Core', 'dublincore'],
} as const;

export interface Rule {
  severity: Severity;
  title: string;
  specification: { section: string; heading: string; url: string };
  advice: string;
}

const rule =
  (severity: Severity) =>
  (section: keyof typeof SECTIONS, title: string, advice: string): Rule => {
    const [heading, anchor] = SECTIONS[section];
    const specification = { section, heading, url: `${SPECIFICATION}#${anchor}` };
    return { severity, title, specification, advice };
  };

export const error = rule('error');
export const warning = rule('warning');
export const note = rule('note');
