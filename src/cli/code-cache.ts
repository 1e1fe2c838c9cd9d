// Compiling the program takes longer than a short replay, so the build stores V8's bytecode beside it.
// Another version of Node refuses the stored code, and compiles as usual.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { dirname } from 'node:path';
import { Script } from 'node:vm';

export interface CachedModule {
  readonly exports: unknown;
  /** Stores every function that has been compiled so far. */
  readonly save: () => void;
}

/** Loads a CommonJS file as `require` would. */
export function loadCached(path: string): CachedModule {
  const cachePath = `${path}.cache`;
  const script = new Script(
    `(function (exports, require, module, __filename, __dirname) {${readFileSync(path, 'utf8')}\n})`,
    { filename: path, cachedData: existsSync(cachePath) ? readFileSync(cachePath) : undefined },
  );
  const load = createRequire(path);
  // The chunks that it loads later require it in turn, and must get this instance.
  const loaded = (load.cache[path] = new Module(path));
  const run = script.runInThisContext() as (...wrapped: unknown[]) => void;
  run(loaded.exports, load, loaded, path, dirname(path));
  loaded.loaded = true;
  return {
    exports: loaded.exports,
    save: () => writeFileSync(cachePath, script.createCachedData()),
  };
}
