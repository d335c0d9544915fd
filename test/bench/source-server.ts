import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MARC_NAMESPACE, MARC_SCHEMA } from '../../src/formats/marc/write.js';
import { serveOnLoopback } from '../support/scratch.js';
import { envelope } from './inputs.js';

// An OAI-PMH source that only sends ready pages. Usage: source-server.ts FOLDER

const ANSWERS: Record<string, string> = {
  Identify: `<repositoryName>Invented records</repositoryName><baseURL>http://127.0.0.1/</baseURL>
    <protocolVersion>2.0</protocolVersion><adminEmail>admin@example.org</adminEmail>
    <earliestDatestamp>2026-01-01T00:00:00Z</earliestDatestamp><deletedRecord>persistent</deletedRecord>
    <granularity>YYYY-MM-DDThh:mm:ssZ</granularity>`,
  ListMetadataFormats: `<metadataFormat><metadataPrefix>marcxml</metadataPrefix>
    <schema>${MARC_SCHEMA}</schema><metadataNamespace>${MARC_NAMESPACE}</metadataNamespace></metadataFormat>`,
};

const origin = await serveOnLoopback((request, response) => {
  const query = new URLSearchParams(request.url!.split('?')[1]);
  const verb = query.get('verb')!;
  const page = join(process.argv[2], `${Number(query.get('resumptionToken'))}.xml`);
  response.setHeader('content-type', 'text/xml');
  response.end(verb in ANSWERS ? envelope(verb, ANSWERS[verb]) : readFileSync(page));
});
console.log(`${origin}/oai`);
