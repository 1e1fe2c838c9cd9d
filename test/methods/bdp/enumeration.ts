// Exact posteriors of tiny problems, by visiting every partition and integrating numerically.
import { logGamma } from '../../../src/math/gamma.js';

export function partitionsOf(count: number): number[][][] {
  if (count === 0) return [[]];
  return partitionsOf(count - 1).flatMap((blocks) => [
    [...blocks, [count - 1]],
    ...blocks.map((_, k) => blocks.map((block, j) => (j === k ? [...block, count - 1] : block))),
  ]);
}

export const sum = (values: readonly number[]) => values.reduce((a, b) => a + b, 0);
export const product = (values: readonly number[]) => values.reduce((a, b) => a * b, 1);

/** The midpoints of `count` equal steps. */
export function midpoints(from: number, to: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => from + ((i + 0.5) * (to - from)) / count);
}

export function normal(x: number, mean: number, variance: number): number {
  return Math.exp(-((x - mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
}

/** A quadrature point of α times the base measure. */
export interface BasePoint {
  mass: number;
  isNull: boolean;
  effect: number;
  /** Each test's likelihood at this parameter. */
  likelihoods: number[];
}

/** Each test's probability of being an effect and its mean effect, and the mean of G(A). */
export function exactPosterior(base: readonly BasePoint[]) {
  const tests = base[0].likelihoods.length;
  const blocks = new Map<string, { total: number; nonNull: number; effect: number }>();
  const integrate = (block: number[]) => {
    const terms = base.map((at) => at.mass * product(block.map((test) => at.likelihoods[test])));
    const total = sum(terms);
    return {
      total: total * Math.exp(logGamma(block.length)),
      nonNull: sum(terms.filter((_, k) => !base[k].isNull)) / total,
      effect: sum(terms.map((term, k) => term * base[k].effect)) / total,
    };
  };
  const [probability, effect] = [0, 1].map(() => new Array<number>(tests).fill(0));
  let evidence = 0;
  for (const partition of partitionsOf(tests)) {
    const parts = partition.map((block) => {
      if (!blocks.has(String(block))) blocks.set(String(block), integrate(block));
      return blocks.get(String(block))!;
    });
    const weight = product(parts.map(({ total }) => total));
    evidence += weight;
    partition.forEach((block, k) => {
      for (const test of block) {
        probability[test] += weight * parts[k].nonNull;
        effect[test] += weight * parts[k].effect;
      }
    });
  }
  const massOf = (points: readonly BasePoint[]) => sum(points.map(({ mass }) => mass));
  const nulls = massOf(base.filter(({ isNull }) => isNull)) + tests - sum(probability) / evidence;
  return {
    probability: probability.map((value) => value / evidence),
    effect: effect.map((value) => value / evidence),
    pi0: nulls / (massOf(base) + tests),
  };
}

export function largestGap(found: ArrayLike<number>, expected: readonly number[]): number {
  return Math.max(...expected.map((value, i) => Math.abs(value - found[i])));
}
