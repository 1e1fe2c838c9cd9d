// kcat, a client that shares no code with the one under test.
import { startProcess } from '../../support/cli.js';

export const CODECS = ['gzip', 'snappy', 'lz4', 'zstd'];

async function kcat(address: string, args: string[], input: string | Uint8Array = '') {
  const result = await startProcess('kcat', ['-b', address, ...args], { input }).finished;
  if (result.status !== 0) throw new Error(`kcat ${args.join(' ')} failed:\n${result.stderr}`);
  return result.stdout;
}

export async function writeLines(
  address: string,
  topic: string,
  lines: readonly string[],
  args = ['-p', '0'],
): Promise<void> {
  await kcat(address, ['-P', '-t', topic, ...args], lines.map((line) => `${line}\n`).join(''));
}

/** A topic's values, partition by partition, each in its own order. */
export async function readLines(
  address: string,
  topic: string,
  isolation = 'read_committed',
): Promise<string[]> {
  const settings = ['-X', `isolation.level=${isolation}`, '-X', 'fetch.wait.max.ms=20'];
  const text = await kcat(address, ['-C', '-t', topic, '-eq', '-f', '%p %s\n', ...settings]);
  return text
    .split('\n')
    .filter(Boolean)
    .sort((a, b) => parseInt(a) - parseInt(b))
    .map((line) => line.slice(line.indexOf(' ') + 1));
}

const listing = (address: string) => kcat(address, ['-L']).catch(() => '');

export async function hasOffline(address: string): Promise<boolean> {
  return (await listing(address)).includes('leader -1');
}

/** Whether every replica of every partition is in step with its leader. */
export async function isReplicated(address: string): Promise<boolean> {
  const partitions = [...(await listing(address)).matchAll(/replicas: (\S+), isrs: (\S+)/g)];
  return partitions.length > 0 && partitions.every(([, all, live]) => all.length === live.length);
}
