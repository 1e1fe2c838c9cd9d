import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
export const CLI = join(ROOT, 'dist/cli/main.js');

export interface CliOptions {
  /** Written to standard input, which is then closed. */
  input?: string | Uint8Array;
  env?: Record<string, string | undefined>;
  cwd?: string;
}

export interface CliResult {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

/** Starts any program and collects its output. Standard input stays open unless `input` is given. */
export function startProcess(command: string, args: string[], options: CliOptions = {}) {
  const child = spawn(command, args, { cwd: options.cwd, env: { ...process.env, ...options.env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  child.stdin.on('error', () => undefined);
  if (options.input !== undefined) child.stdin.end(options.input);
  const finished = new Promise<CliResult>((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status, signal) => resolve({ status, signal, ...output }));
  });

  /** Resolves once either output matches, and rejects if the process ends first. */
  function waitFor(pattern: RegExp): Promise<RegExpExecArray> {
    return new Promise((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output.stderr) ?? pattern.exec(output.stdout);
        if (!match) return;
        child.stdout.off('data', look);
        child.stderr.off('data', look);
        resolve(match);
      };
      child.stdout.on('data', look);
      child.stderr.on('data', look);
      look();
      finished.then(() => reject(new Error(`Ended before ${pattern}:\n${output.stderr}`)), reject);
    });
  }

  function stop(signal: NodeJS.Signals = 'SIGTERM') {
    child.kill(signal);
    return finished;
  }

  return {
    child,
    finished,
    waitFor,
    stop,
    stdout: () => output.stdout,
    stderr: () => output.stderr,
  };
}

/** Starts the built command. */
export function startCli(args: string[], options: CliOptions = {}) {
  return startProcess(process.execPath, [CLI, ...args], options);
}

/** Runs the built command to its end. */
export function runCli(args: string[], options: CliOptions = {}): Promise<CliResult> {
  return startCli(args, { input: '', ...options }).finished;
}

export function jsonLines(text: string) {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

const scratch: string[] = [];

/** A new empty directory. Pair it with `afterAll(removeScratch)`. */
export function scratchDirectory(): string {
  scratch.push(mkdtempSync(join(tmpdir(), 'fdrstream-test-')));
  return scratch.at(-1)!;
}

export function removeScratch(): void {
  for (const path of scratch.splice(0)) rmSync(path, { recursive: true, force: true });
}
