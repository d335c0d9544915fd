import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeOf, messageOf, UsageError } from '../../src/lib/errors.js';
import { readDocument } from '../../src/lib/xml/read.js';
import { children, type XmlElement } from '../../src/lib/xml/tree.js';
import { element } from '../../src/lib/xml/write.js';
import { OAI_NAMESPACE } from '../protocol.js';
import type { Fault } from './envelope.js';

export type Validate = (body: Buffer) => Promise<Fault[]>;

interface Schemas {
  validate: Validate;
  close(): Promise<void>;
}

const XMLLINT_MILLISECONDS = 120_000;
const OUTPUT_LENGTH = 2 ** 22;
const SCHEMA_DOES_NOT_COMPILE = 5;

/** Validates with xmllint, which never goes to the network, against the XSDs in a folder. */
export async function openSchemas(given: string): Promise<Schemas> {
  const folder = resolve(given);
  const scratch = await mkdtemp(join(tmpdir(), 'sheaf-check-'));
  const close = (): Promise<void> => rm(scratch, { recursive: true, force: true });
  try {
    const own = (name: string): string | undefined =>
      existsSync(join(folder, name)) ? join(folder, name) : undefined;
    if (!own('all.xsd') || !own('catalog.xml')) await writeDriver(folder, scratch);
    const driver = own('all.xsd') ?? join(scratch, 'all.xsd');
    const catalog = own('catalog.xml') ?? join(scratch, 'catalog.xml');
    const trial = await xmllint(driver, catalog, element('OAI-PMH', { xmlns: OAI_NAMESPACE }));
    if (trial.status === SCHEMA_DOES_NOT_COMPILE) {
      const cause = trial.lines.find((line) => /error|failed/.test(line)) ?? '';
      throw new Error(`the schemas do not compile: ${cause}`);
    }
    if (trial.lines.some((line) => line.includes('validation root')))
      throw new Error('OAI-PMH.xsd is not among the schemas');
    return { close, validate: async (body) => faultsOf(await xmllint(driver, catalog, body)) };
  } catch (error) {
    await close();
    throw new UsageError(`--schemas ${given}: ${messageOf(error)}`);
  }
}

interface Run {
  status: number | null;
  lines: string[];
}

function xmllint(driver: string, catalog: string, input: Buffer | string): Promise<Run> {
  return new Promise((done, fail) => {
    const schema = pathToFileURL(driver).href;
    const child = spawn('xmllint', ['--nonet', '--noout', '--schema', schema, '-'], {
      env: { ...process.env, XML_CATALOG_FILES: pathToFileURL(catalog).href },
      stdio: ['pipe', 'ignore', 'pipe'],
      timeout: XMLLINT_MILLISECONDS,
    });
    let output = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      if (output.length < OUTPUT_LENGTH) output += text;
    });
    // xmllint may exit before it has read everything. Its status then says why.
    child.stdin.on('error', () => undefined).end(input);
    child.on('close', (status) => done({ status, lines: output.split('\n') }));
    child.on('error', (error) => {
      const missing = 'xmllint is not on the PATH; install it (Debian: libxml2-utils)';
      fail(codeOf(error) === 'ENOENT' ? new Error(missing) : error);
    });
  });
}

function faultsOf({ status, lines }: Run): Fault[] {
  if (status === 0) return [];
  const faults = lines.flatMap((line): Fault[] => {
    const [, number, message] = /^-:(\d+): .*?error : (.*)/.exec(line) ?? [];
    if (!message) return [];
    if (!message.includes('demanded by the strict wildcard'))
      return [['schema-invalid', `line ${number}: ${message.replace(/\{\w+:[^}]*\}/g, '')}`]];
    return [['schema-missing', `no schema declares ${/'([^']*)'/.exec(message)?.[1]}`]];
  });
  return faults.length > 0 ? faults : [['schema-missing', `xmllint ended with status ${status}`]];
}

/** Writes a schema that imports each namespace, and a catalog that keeps imports in the folder. */
async function writeDriver(folder: string, scratch: string): Promise<void> {
  const names = (await readdir(folder, { recursive: true })).filter((name) => /\.xsd$/i.test(name));
  const schemas: { url: URL; root: XmlElement }[] = [];
  for (const name of names.sort()) {
    const root = await readDocument([await readFile(join(folder, name))]).catch((error) => {
      throw new Error(`${name}: ${messageOf(error)}`);
    });
    schemas.push({ url: pathToFileURL(join(folder, name)), root });
  }
  const references = (name: string): { namespace?: string; href?: string }[] =>
    schemas.flatMap(({ url, root }) =>
      children(root, name).map(({ attributes: { namespace, schemaLocation = '' } }) => ({
        namespace,
        href: new URL(schemaLocation, url).href,
      })),
    );
  const included = new Set(references('include').map(({ href }) => href));
  const files = new Map<string | undefined, string>();
  for (const { url, root } of schemas) {
    const namespace = root.attributes.targetNamespace;
    if (namespace && !included.has(url.href)) files.set(namespace, url.href);
  }
  const imports = [...files].map(([namespace, schemaLocation]) =>
    element('import', { namespace, schemaLocation }),
  );
  const entries = references('import').flatMap(({ namespace, href }) => {
    const uri = files.get(namespace);
    return uri && href?.startsWith('http') ? [element('system', { systemId: href, uri })] : [];
  });
  const driver = { xmlns: 'http://www.w3.org/2001/XMLSchema', targetNamespace: 'urn:sheaf:check' };
  const catalog = { xmlns: 'urn:oasis:names:tc:entity:xmlns:xml:catalog' };
  await writeFile(join(scratch, 'all.xsd'), element('schema', driver, imports.join('')));
  await writeFile(join(scratch, 'catalog.xml'), element('catalog', catalog, entries.join('')));
}
