import type { Warn } from '../../src/lib/errors.js';
import type { Limits } from '../../src/lib/limits.js';
import type { XmlElement } from '../../src/lib/xml/tree.js';
import type { Operation } from '../../src/model/changes.js';
import type { MarcRecord } from '../../src/model/marc.js';
import type { Statement } from '../../src/model/statements.js';

/** Turns one metadata format of remote libraries into MARC. */
export interface Converter {
  /** The metadata prefixes that servers use for the format. */
  readonly prefixes: readonly string[];
  /** The format's XML namespaces, which select the converter when a server's prefix is unusual. */
  readonly namespaces: readonly string[];
  /** How detailed the format is, from 10 (`oai_dc`) to 90. The richest on offer is the default. */
  readonly richness: number;
  /** Throws when the payload is not of this format; that record is then set aside. */
  convert(payload: XmlElement, context: ConversionContext): Conversion;
}

export interface ConversionContext {
  /** From the record's header. */
  readonly identifier: string;
  readonly datestamp: string;
  readonly warn: Warn;
  /** @internal */
  readonly limits: Limits;
}

export interface Conversion {
  /** Absent only for an object of another Sheaf. */
  readonly marc?: MarcRecord;
  /** Full texts and the like: downloaded where the source sets `files`, and linked otherwise. */
  readonly files?: readonly RemoteFile[];
  /** @internal Where the paper's TeX source is, for a source that sets `figures`. */
  readonly sourceArchiveUrl?: string;
  /** @internal The objects and relations that another Sheaf's METS describes. */
  readonly graph?: readonly Operation[];
  /** @internal The values of an `oai_dc` record, to be served again as they came. */
  readonly statements?: readonly Statement[];
}

export interface RemoteFile {
  readonly url: string;
  /** Unique within the record, without an extension. */
  readonly name: string;
  /** With its dot. */
  readonly format: string;
  readonly role: string;
  readonly description?: string;
  /** What the source says of this file alone: `embargo:YYYY-MM-DD`, or any other word for no end. */
  readonly restriction?: string;
}
