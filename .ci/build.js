// Builds dist/: the library, the command with its workers, the browser script and the types.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const require = createRequire(import.meta.url);
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Packages that every start loads, or of so many files that they would triple its time. */
const INLINED = /^(commander|seedrandom|rxjs|zod|@stdlib\/.*)$/;

/** Node's own choice is the CommonJS build of RxJS, from which nothing unused can be dropped. */
const rxjs = join(dirname(require.resolve('rxjs/package.json')), 'dist/esm/index.js');

const common = {
  bundle: true,
  outbase: 'src',
  outdir: 'dist',
  metafile: true,
  logLevel: 'warning',
};
const node = { ...common, platform: 'node', target: 'node20', format: 'esm' };
const workers = readdirSync('src/operators')
  .filter((name) => name.endsWith('-worker.ts'))
  .map((name) => `src/operators/${name}`);

function writeLicences(results) {
  const folders = results
    .flatMap(({ metafile }) => Object.keys(metafile.inputs))
    .flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const packagesByLicence = new Map();
  for (const folder of new Set(folders)) {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    if (!file) continue;
    const text = readFileSync(`${folder}/${file}`, 'utf8');
    const name = folder.replace(/^.*node_modules\//, '');
    packagesByLicence.set(text, [...(packagesByLicence.get(text) ?? []), name]);
  }
  const notices = [...packagesByLicence].map(([text, names]) => `# ${names.join(', ')}\n\n${text}`);
  writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices.join('\n\n'));
}

rmSync('dist', { recursive: true, force: true });
writeLicences(
  await Promise.all([
    build({ ...node, entryPoints: ['src/index.ts'].filter(existsSync), packages: 'external' }),
    build({
      ...node,
      entryPoints: ['src/cli/main.ts', ...workers].filter(existsSync),
      external: Object.keys(dependencies).filter((name) => !INLINED.test(name)),
      alias: { rxjs },
      splitting: true,
      chunkNames: 'chunks/[name]-[hash]',
      // Inlined CommonJS modules call require() for Node's own modules.
      banner: {
        js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
      },
    }),
    build({
      ...common,
      entryPoints: ['src/monitor/browser/main.ts'].filter(existsSync),
      format: 'iife',
      target: 'es2022',
      minify: true,
    }),
  ]),
);
chmodSync('dist/cli/main.js', 0o755);

if (!process.argv.includes('--no-types')) {
  const tsc = require.resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--project', '.ci/tsconfig.types.json'], {
    stdio: 'inherit',
  });
}
