/** A compiled file, such as a worker's. This module is two folders down in src/, in dist/ and in the bundles alike. */
export function compiledFile(path: string): URL {
  return new URL(`../../dist/${path}`, import.meta.url);
}
