// It imports nothing, so that the package's public types reach no further.

/** What one run does differently from the source's configuration. */
export interface HarvestOptions {
  readonly prefix?: string;
  readonly sets?: readonly string[];
  /** `YYYY-MM-DD` or `YYYY-MM-DDThh:mm:ssZ`, as is `until`. Both are inclusive. */
  readonly from?: string;
  readonly until?: string;
  /** Fetches these items alone. */
  readonly ids?: readonly string[];
  /** Lists everything again, and withdraws what the source no longer has. */
  readonly full?: boolean;
  readonly files?: boolean;
}
