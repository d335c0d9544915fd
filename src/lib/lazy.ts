import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Loads a package when it is first used, so that commands which never use it start sooner. */
export function lazyPackage<Package>(name: string): () => Package {
  let loaded: Package | undefined;
  return () => (loaded ??= require(name) as Package);
}
