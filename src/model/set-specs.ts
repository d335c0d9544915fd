/** The top-level sets that Sheaf maintains. No collection's spec may start with one. */
export const BUILT_IN_SETS = ['records', 'objects', 'source'];

/** `a:b:c` also puts an item into `a:b` and `a`. */
export function withAncestors(specs: Iterable<string>): string[] {
  const all = new Set<string>();
  for (const spec of specs) {
    for (let end = spec.indexOf(':'); end >= 0; end = spec.indexOf(':', end + 1))
      all.add(spec.slice(0, end));
    all.add(spec);
  }
  return [...all].sort();
}

export function withoutAncestors(specs: readonly string[]): string[] {
  return specs.filter((spec) => !specs.some((other) => other.startsWith(`${spec}:`)));
}

export function parentSpec(spec: string): string | undefined {
  const end = spec.lastIndexOf(':');
  return end < 0 ? undefined : spec.slice(0, end);
}
