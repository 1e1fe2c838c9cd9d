import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const root = dirname(createRequire(import.meta.url).resolve('fdrstream/package.json'));

/** The path of a file that ships in the package, the same from the source and from any bundle. */
export function packageFile(...path: string[]): string {
  return join(root, ...path);
}

export function packageManifest(): { version: string; description: string } {
  const text = readFileSync(packageFile('package.json'), 'utf8');
  return JSON.parse(text) as ReturnType<typeof packageManifest>;
}
