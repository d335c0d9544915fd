/** Bounds on what is read, far above real use. The `limits` configuration key sets them. */
export interface Limits {
  /** One record, or one METS document, as it stands in the input. */
  recordBytes: number;
  /** Depth of XML elements, and of MoreInfo values. */
  nesting: number;
  fileBytes: number;
  /** The unpacked size of one TeX source archive. */
  unpackedBytes: number;
  redirects: number;
  downloadSeconds: number;
}

export const DEFAULT_LIMITS: Limits = {
  recordBytes: 32 * 2 ** 20,
  nesting: 200,
  fileBytes: 16 * 2 ** 30,
  unpackedBytes: 2 ** 30,
  redirects: 10,
  downloadSeconds: 3600,
};
