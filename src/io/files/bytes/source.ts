import { createReadStream, fstatSync, open, statSync, type Stats } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import { promisify } from 'node:util';
import { InputError } from '../../../screening/errors.js';
import { printable } from '../../../screening/input/text.js';
import { fileProblem } from '../errors.js';
import type { ReadOptions } from '../read-options.js';
import type { Chunks } from './chunks.js';

const CHUNK_BYTES = 256 * 1024;

/** An open file, or anything else that gives bytes. */
export interface ByteSource {
  /** For messages and dead letters. */
  readonly file: string;
  /** Its bytes may arrive slowly, so a reader must not wait for more than it needs. */
  readonly live: boolean;
  readonly chunks: Chunks;
}

export interface OpenSource extends ByteSource {
  readonly bytesRead: number;
  close(): void;
}

function isStandardInput(path: string): boolean {
  return path === '-' || path === '/dev/stdin';
}

function cannotRead(path: string, problem: string, cause?: unknown): InputError {
  return new InputError(`cannot read ${printable(path)}: ${problem}`, { cause });
}

function statsOf(path: string): Stats {
  let stats: Stats;
  try {
    stats = isStandardInput(path) ? fstatSync(0) : statSync(path);
  } catch (error) {
    throw cannotRead(path, fileProblem(error), error);
  }
  if (stats.isDirectory()) throw cannotRead(path, 'it is a directory');
  return stats;
}

/** Unknown if one is a pipe. It fails for a path that is not there, before any work is done. */
export function totalSize(paths: readonly string[]): number | undefined {
  if (paths.filter(isStandardInput).length > 1) throw cannotRead('-', 'it is given twice');
  const stats = paths.map(statsOf);
  return stats.every((each) => each.isFile())
    ? stats.reduce((sum, { size }) => sum + size, 0)
    : undefined;
}

async function streamOf(path: string, stats: Stats): Promise<Readable> {
  if (isStandardInput(path)) return process.stdin;
  const fd = await promisify(open)(path, 'r').catch((error: unknown) => {
    throw cannotRead(path, fileProblem(error), error);
  });
  if (!stats.isFIFO()) return createReadStream('', { fd, highWaterMark: CHUNK_BYTES });
  // A file stream's read of a quiet pipe could not be cancelled.
  const { Socket } = await import('node:net');
  return new Socket({ fd, readable: true, writable: false });
}

export async function openSource(
  path: string,
  { signal, onLiveBytes }: ReadOptions,
): Promise<OpenSource> {
  const stats = statsOf(path);
  const stream = await streamOf(path, stats);
  // Iteration reports errors; one that came before it would otherwise end the process.
  stream.on('error', () => undefined);
  if (signal) addAbortSignal(signal, stream);
  async function* read(): AsyncGenerator<Buffer> {
    for await (const chunk of stream as Chunks) {
      source.bytesRead += chunk.length;
      if (source.live) onLiveBytes?.(path, chunk);
      yield chunk;
    }
  }
  const source = {
    file: isStandardInput(path) ? 'standard input' : path,
    live: !stats.isFile(),
    chunks: read(),
    bytesRead: 0,
    close: () => void stream.destroy(),
  };
  return source;
}
