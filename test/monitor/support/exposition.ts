import { spawnSync } from 'node:child_process';

export interface Sample {
  name: string;
  labels: Record<string, string>;
  value: number;
}

const SAMPLE = /^(\w+)(?:\{((?:\w+="(?:[^"\\]|\\[\\"n])*",?)*)\})? (\S+)$/;

/** Reads Prometheus's text format, and throws on a line that is not in it. */
export function parseSamples(text: string): Sample[] {
  return text
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('#'))
    .map((line) => {
      const match = SAMPLE.exec(line);
      if (!match) throw new Error(`Not a sample: ${line}`);
      const pairs = [...(match[2] ?? '').matchAll(/(\w+)=("(?:[^"\\]|\\.)*")/g)];
      const labels = Object.fromEntries(pairs.map(([, key, value]) => [key, JSON.parse(value)]));
      return { name: match[1], labels, value: Number(match[3]) };
    });
}

export const named = (samples: Sample[], name: string) =>
  samples.filter((sample) => sample.name === `fdrstream_${name}`);

export const total = (samples: Sample[], name: string) =>
  named(samples, name).reduce((sum, { value }) => sum + value, 0);

export function promtool(args: string[], input?: string) {
  const { status, stdout, stderr } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}
