import fc from 'fast-check';
import { expect, it } from 'vitest';
import { normalLogTail, normalTail, normalTailQuantile } from '../../src/math/normal.js';
import { inversePowerOfTen } from '../../src/math/power.js';
import { quickExp } from '../../src/math/quick-exp.js';

const evenly = (from: number, to: number) =>
  Array.from({ length: 20_001 }, (_, i) => from + ((to - from) * i) / 20_000);

it('quickExp is within two units in the last place of Math.exp', () => {
  const errors = evenly(-9, 9).map((x) => Math.abs(quickExp(x) / Math.exp(x) - 1));
  expect(Math.max(...errors)).toBeLessThanOrEqual(2 * Number.EPSILON);
  expect([0, -Infinity, Infinity, NaN].map(quickExp)).toEqual([1, 0, Infinity, NaN]);
});

it('the normal quantile undoes the tail in each of its three ranges', () => {
  const errors = evenly(0.1, 37).map((z) => Math.abs(normalTailQuantile(normalTail(z)) / z - 1));
  expect(Math.max(...errors)).toBeLessThan(1e-14);
  expect(normalLogTail(normalTailQuantile(5e-324))).toBeCloseTo(Math.log(5e-324), 10);
});

it('the normal quantile is odd about a half, and infinite at the ends', () => {
  const property = fc.property(fc.double({ min: 0.51, max: 1, noNaN: true }), (p) => {
    expect(normalTailQuantile(p)).toBe(-normalTailQuantile(1 - p));
  });
  fc.assert(property, { seed: 1 });
  const edges = [0, 0.5, 1, -0.1, 1.1, NaN];
  expect(edges.map(normalTailQuantile)).toEqual([Infinity, 0, -Infinity, NaN, NaN, NaN]);
});

it('inverse powers of ten are exact at whole sizes, and within rounding between them', () => {
  expect([0, 3, 300, 400, Infinity].map(inversePowerOfTen)).toEqual([1, 0.001, 1e-300, 0, 0]);
  const errors = evenly(0, 300).map((size) => Math.abs(inversePowerOfTen(size) * 10 ** size - 1));
  expect(Math.max(...errors)).toBeLessThan(1e-15);
});
