import { marcxml } from '../../support/marcxml.js';
import { cleanUpLater } from '../../support/scratch.js';
import { openSource } from '../../support/source.js';
import { harvesting } from '../harvesting.js';

// A source of invented records, which gives its files only to a harvester with a password.

export const BY = 'https://creativecommons.org/licenses/by/4.0/';
export const level = (name: string) => `info:eu-repo/semantics/${name}Access`;
export const coar = (code: string) => `http://purl.org/coar/access_right/${code}`;
export const END = 'info:eu-repo/date/embargoEnd/';

const DC = 'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/"';
const dc = (more: string) =>
  `<dc:title>Sand</dc:title><dc:identifier>PDF_URL</dc:identifier><dc:rights>${BY}</dc:rights>${more}`;
const mods = (more: string) =>
  `<mods xmlns="http://www.loc.gov/mods/v3" xmlns:xlink="http://www.w3.org/1999/xlink"><titleInfo><title>Sand</title></titleInfo>` +
  `<location><url>PDF_URL</url></location><accessCondition type="use and reproduction" xlink:href="${BY}"/>${more}</mods>`;
export const dimField = (name: string, value: string) => {
  const [schema, element, qualifier = ''] = name.split('.');
  return `<field mdschema="${schema}" element="${element}" qualifier="${qualifier}">${value}</field>`;
};
export const xoai = (path: string, values: Record<string, string>, inside = '') =>
  path.split('.').reduceRight(
    (xml, name) => `<element name="${name}">${xml}</element>`,
    Object.entries(values)
      .map(([name, value]) => `<field name="${name}">${value}</field>`)
      .join('') + inside,
  );

/** By prefix, a record with an open licence and the file `a.pdf`, around what a test adds. */
export const PAYLOADS = {
  oai_dc: (more) =>
    `<o:dc xmlns:o="http://www.openarchives.org/OAI/2.0/oai_dc/" ${DC}>${dc(more)}</o:dc>`,
  qdc: (more) => `<dcterms:qualifieddc ${DC}>${dc(more)}</dcterms:qualifieddc>`,
  datacite: (more) =>
    `<resource xmlns="http://datacite.org/schema/kernel-4"><identifier identifierType="URL">PDF_URL</identifier>` +
    `<titles><title>Sand</title></titles><rights rightsURI="${BY}"/>${more}</resource>`,
  mods,
  /** A `rightsMD` with the ID `file` is the file's. Anything else goes into the MODS. */
  mets: (more) =>
    `<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink"><dmdSec ID="d"><mdWrap MDTYPE="MODS">` +
    `<xmlData>${mods(more.startsWith('<rightsMD') ? '' : more)}</xmlData></mdWrap></dmdSec>` +
    `<amdSec>${more.startsWith('<rightsMD') ? more : ''}</amdSec><fileSec><fileGrp USE="ORIGINAL">` +
    `<file ID="f" ADMID="file"><FLocat xlink:href="PDF_URL"/></file></fileGrp></fileSec></mets>`,
  marcxml: (more) =>
    marcxml([
      '245__ $a Sand',
      `540__ $u ${BY}`,
      ...(more.includes('_URL') ? [] : ['8564_ $u PDF_URL']),
      ...more.split('\n').filter(Boolean),
    ]),
  jats: (more) =>
    `<article xmlns="http://jats.nlm.nih.gov" xmlns:ali="http://www.niso.org/schemas/ali/1.0/"><front><article-meta>` +
    `<title-group><article-title>Sand</article-title></title-group><self-uri>PDF_URL</self-uri><permissions>${more}` +
    `${more.includes('<license') ? '' : `<license href="${BY}"/>`}</permissions></article-meta></front></article>`,
  dim: (more) =>
    `<dim xmlns="http://www.dspace.org/xmlns/dspace/dim">${dimField('dc.title', 'Sand')}` +
    `${dimField('dc.identifier.uri', 'PDF_URL')}${dimField('dc.rights.uri', BY)}${more}</dim>`,
  /** What is added goes into the bitstream. */
  xoai: (more) =>
    `<metadata xmlns="http://www.lyncode.com/xoai">${xoai('dc.title.none', { value: 'Sand' })}${xoai('dc.rights.uri.none', { value: BY })}` +
    `${xoai('bundles.bundle', { name: 'ORIGINAL' }, xoai('bitstreams.bitstream', { name: 'a.pdf', url: 'PDF_URL' }, more))}</metadata>`,
  oai_doaj: () =>
    `<doajArticle xmlns="http://doaj.org/features/oai_doaj/1.0/"><title>Sand</title><fullTextUrl>PDF_URL</fullTextUrl></doajArticle>`,
} satisfies Record<string, (more: string) => string>;
export type Prefix = keyof typeof PAYLOADS;

export async function restrictedSource(prefix: Prefix, settings: object = {}) {
  process.env.INVENTED_PASSWORD = 'invented';
  cleanUpLater(() => void delete process.env.INVENTED_PASSWORD);
  const source = await openSource(0, { formats: { [prefix]: `urn:invented:${prefix}` } });
  const file = { bytes: '%PDF-1.4 first', status: 200 };
  source.fault = ({ url, headers, response }) =>
    url.endsWith('.pdf') &&
    response.writeHead(headers.authorization ? file.status : 401).end(file.bytes);
  const login = { username: 'ida', passwordEnv: 'INVENTED_PASSWORD' };
  const library = await harvesting(source, { prefix, files: true, ...login, ...settings });
  const documents = async (id: number) =>
    (await library.record(id)).attachments.map(({ view }) => view.object);
  return {
    ...library,
    source,
    file,
    /** Adds or changes a record at the source, under a new datestamp. */
    say(more: string, { id = 1, edit = (xml: string) => xml } = {}) {
      source.now += 60;
      const content = edit(PAYLOADS[prefix](more))
        .replaceAll('PDF_URL', `${source.origin}/a.pdf`)
        .replaceAll('OTHER_URL', `${source.origin}/b.pdf`);
      source.put(id, [], { content });
    },
    /** The restriction of each version of each document. */
    access: async (id = 1) =>
      (await documents(id)).flatMap(({ versions }) =>
        versions.map(({ files }) => files[0].restriction ?? 'open'),
      ),
    status: async (id = 1) => (await library.get(`/record/${id}/files/a.pdf`)).status,
  };
}
