const EXTENSION =
  /(?:\.(?:tar|ps|eps|tex|txt|csv|xml|json|dvi|pdf)\.(?:gz|bz2|xz|z)|\.[a-z0-9]{1,10})$/i;

/** The name and the format of a path or URL: `a/b.tar.gz` gives `b` and `.tar.gz`. */
export function splitFileName(location: string): { name: string; format: string } {
  const base = baseName(location);
  const extension = EXTENSION.exec(base)?.[0] ?? '';
  // The end of an arXiv number, as in `1234.5678v2`, is no extension.
  const isFormat = extension !== '' && extension !== base && !/^\.\d+(v\d+)?$/.test(extension);
  return isFormat
    ? { name: base.slice(0, -extension.length), format: extension.toLowerCase() }
    : { name: base, format: '' };
}

export function isUrl(location: string): boolean {
  return /^[a-z][a-z0-9+.-]+:\/\//i.test(location);
}

function baseName(location: string): string {
  const path = isUrl(location) ? location.replace(/[?#].*/s, '') : location;
  const base = path.split(/[/\\]/).findLast(Boolean) ?? '';
  try {
    return isUrl(location) ? decodeURIComponent(base) : base;
  } catch {
    return base;
  }
}
