import { seededRandom } from '../../../src/math/random.js';
import { drawTest } from '../../../src/methods/simulation.js';

const ASSAY = { scenario: 'C2', pi0: 0.95, nullMean: 0, nullSd: 1 } as const;

/** Seeded tests, whose streams take turns. */
export function sampleRecords(count: number, streams = ['default'], seed = 1) {
  const random = seededRandom(`${seed}:${streams}`);
  return Array.from({ length: count }, (_, i) => ({
    id: `g${i}`,
    stream: streams[i % streams.length],
    z: drawTest(random, ASSAY).z,
  }));
}

export function sampleLines(count: number, streams?: string[], seed?: number): string[] {
  return sampleRecords(count, streams, seed).map((record) => JSON.stringify(record));
}
