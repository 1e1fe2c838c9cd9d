// Fetches the third-party servers and clients that the tests run, once, into a cache outside git.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const run = promisify(execFile);
const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'fdrstream');
const POM = fileURLToPath(new URL('../pom.xml', import.meta.url));
const REGISTRY = 'io.apicurio:apicurio-registry-app:2.3.1.Final:tar.gz:all';
const CONFLUENT = 'confluent-kafka[avro,schemaregistry]>=2.8,<3';

/** Fills a scratch folder and renames it, so that a broken download is never taken for a cache. */
async function cached(name: string, fill: (folder: string) => Promise<unknown>): Promise<string> {
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;
  process.stderr.write(`Fetching ${name} into ${CACHE} (once)\n`);
  mkdirSync(CACHE, { recursive: true });
  const scratch = mkdtempSync(`${folder}.part-`);
  try {
    await fill(scratch);
    if (!existsSync(folder)) renameSync(scratch, folder);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

async function maven(...args: string[]): Promise<void> {
  try {
    await run('mvn', ['--batch-mode', '--quiet', '--file', POM, ...args]);
  } catch (error) {
    const { code, stdout } = error as { code?: string; stdout?: string };
    const why = code === 'ENOENT' ? 'Install Maven and Java 17 or later.' : stdout;
    throw new Error(`Maven failed. ${why}`, { cause: error });
  }
}

export async function kafkaClassPath(): Promise<string> {
  const folder = await cached('kafka-4.4.0', (scratch) =>
    maven('dependency:copy-dependencies', `-DoutputDirectory=${scratch}`),
  );
  return join(folder, '*');
}

export async function registryJar(): Promise<string> {
  const folder = await cached('apicurio-2.3.1', async (scratch) => {
    await maven('dependency:copy', `-Dartifact=${REGISTRY}`, `-DoutputDirectory=${scratch}`);
    const archive = join(scratch, readdirSync(scratch)[0]);
    await run('tar', ['-xzf', archive, '-C', scratch]);
    rmSync(archive);
  });
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('-runner.jar'))!,
  );
}

/** A folder for PYTHONPATH that holds Confluent's client and serialiser. */
export async function confluentPythonPath(): Promise<string> {
  const { stdout } = await run('python3', [
    '-c',
    'import sys; print(sys.implementation.cache_tag)',
  ]);
  return cached(`confluent-kafka-${stdout.trim()}`, (scratch) =>
    run('python3', ['-m', 'pip', 'install', '--quiet', '--target', scratch, CONFLUENT]),
  );
}
