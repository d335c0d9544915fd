import { escapeAttribute } from '../lib/xml/escape.js';
import { textElement, XSI_NAMESPACE } from '../lib/xml/write.js';
import type { Origin, Provenance } from '../model/graph.js';

const NAMESPACE = 'http://www.openarchives.org/OAI/2.0/provenance';
const START =
  `<about><provenance xmlns="${NAMESPACE}" xmlns:xsi="${XSI_NAMESPACE}" ` +
  `xsi:schemaLocation="${NAMESPACE} ${NAMESPACE}.xsd">`;
const END = '</provenance></about>';

function describe(earlier: string, step: Provenance): string {
  return (
    `<originDescription harvestDate="${escapeAttribute(step.harvestDate)}" altered="${step.altered}">` +
    textElement('baseURL', step.baseUrl) +
    textElement('identifier', step.identifier) +
    textElement('datestamp', step.datestamp) +
    textElement('metadataNamespace', step.metadataNamespace) +
    `${earlier}</originDescription>`
  );
}

/** One `about` element for each source. */
export function writeProvenance(origins: readonly Origin[]): string {
  return origins
    .filter(({ provenance }) => provenance.length > 0)
    .map(({ provenance }) => [START, provenance.reduceRight(describe, ''), END].join(''))
    .join('');
}
