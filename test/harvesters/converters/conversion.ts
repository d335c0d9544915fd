import { BUILT_IN_CONVERTERS, converterFor } from '../../../harvesters/converters/index.js';
import { DEFAULT_LIMITS } from '../../../src/lib/limits.js';
import { readDocument } from '../../../src/lib/xml/read.js';
import { isDataField, type MarcRecord } from '../../../src/model/marc.js';

// Every payload written in this folder's tests is invented.

/** One line a field, such as `0247_ $a 10.1234/a $2 DOI`. */
function lines(marc: MarcRecord) {
  return marc.fields.map((field) => {
    if (!isDataField(field)) return `${field.tag} ${field.value}`;
    const indicators = (field.ind1 + field.ind2).trimEnd() && field.ind1 + field.ind2;
    const subfields = field.subfields.map(([code, value]) => `$${code} ${value}`);
    return [field.tag + indicators.replaceAll(' ', '_'), ...subfields].join(' ');
  });
}

export async function convert(prefix: string, xml: string, identifier = 'oai:example.org:1') {
  const warnings: string[] = [];
  const context = {
    identifier,
    datestamp: '2024-01-01',
    warn: (w: string) => warnings.push(w),
    limits: DEFAULT_LIMITS,
  };
  const converter = converterFor(BUILT_IN_CONVERTERS, { prefix })!;
  const conversion = converter.convert(await readDocument(xml), context);
  const all = lines(conversion.marc!);
  const only = (...tags: string[]) => all.filter((line) => tags.includes(line.slice(0, 3)));
  return { ...conversion, lines: all, only, warnings, kind: conversion.marc!.leader?.slice(6, 8) };
}

export const refusal = (prefix: string, xml: string) =>
  convert(prefix, xml).then(
    () => 'accepted',
    (error) => `${error.name}: ${error.message}`,
  );

export const listed = (text: string) => text.trim().split(/\s*\n\s*/);
