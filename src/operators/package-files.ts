import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const root = dirname(createRequire(import.meta.url).resolve('fdrstream/package.json'));

/** The path of a file that ships in the package, the same from the source and from any bundle. */
export function packageFile(...path: string[]): string {
  return join(root, ...path);
}
