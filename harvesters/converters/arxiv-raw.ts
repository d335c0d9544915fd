import { eventDateField } from '../../src/formats/marc/common-fields.js';
import { attribute, child, children, text, type XmlElement } from '../../src/lib/xml/tree.js';
import { parseAuthorLine } from './arxiv/author-line.js';
import { arxivContributors } from './arxiv/authors.js';
import { eprintConversion } from './arxiv/eprint.js';
import { accentsToUnicode } from './arxiv/tex-accents.js';
import type { Converter } from './converter.js';
import { wrongFormat } from './payload.js';

export const arxivRaw: Converter = {
  prefixes: ['arXivRaw'],
  namespaces: ['http://arxiv.org/OAI/arXivRaw/'],
  richness: 60,
  convert(eprint, context) {
    if (eprint.name !== 'arXivRaw') throw wrongFormat(eprint, '<arXivRaw>');
    const versions = children(eprint, 'version');
    const authors = parseAuthorLine(accentsToUnicode(text(child(eprint, 'authors')) ?? ''));
    const conversion = eprintConversion(eprint, context, {
      contributors: authors.flatMap(arxivContributors),
      created: dayOf(versions[0]),
      history: versions.map((version, at) =>
        eventDateField(
          `version ${attribute(version, 'version') ?? at + 1}`,
          [dayOf(version), text(child(version, 'size'))].filter(Boolean).join(', '),
        ),
      ),
    });
    // arXiv flags a withdrawn version, which has no files, with the source type `I`.
    const isWithdrawn = text(child(versions.at(-1), 'source_type'))?.includes('I');
    return isWithdrawn ? { marc: conversion.marc, files: [] } : conversion;
  },
};

function dayOf(version: XmlElement | undefined): string | undefined {
  const written = text(child(version, 'date'));
  const date = new Date(written ?? NaN);
  return Number.isNaN(date.getTime()) ? written : date.toISOString().slice(0, 10);
}
