import { describe, expect, it } from 'vitest';
import {
  drawBeta,
  drawGamma,
  drawIndex,
  drawLogGamma,
  drawNormal,
  drawPermutation,
  seededRandom,
  type Random,
} from '../../src/math/random.js';

const DRAWS = 20_000;

describe('seeded draws', () => {
  it('repeat for one seed and differ between labels', () => {
    expect(seededRandom(1, 'a')()).toBe(seededRandom('1', 'a')());
    expect(seededRandom(1, 'a')()).not.toBe(seededRandom(1, 'b')());
  });

  it.each<[string, (random: Random) => number, number, number]>([
    ['a squared normal', (random) => drawNormal(random) ** 2, 1, 2],
    ['Gamma(0.3)', (random) => drawGamma(random, 0.3), 0.3, 0.3],
    ['Gamma(7)', (random) => drawGamma(random, 7), 7, 7],
    ['log Gamma(0.001)', (random) => drawLogGamma(random, 0.001), -1000.58, 1e6],
    ['Beta(2, 6)', (random) => drawBeta(random, 2, 6), 0.25, 1 / 48],
    ['an index', (random) => drawIndex(random, [1, 0, 3]), 1.5, 0.75],
    ['the first of a permutation', (random) => drawPermutation(random, 5)[0], 2, 2],
  ])('%s has its mean within four standard errors', (name, draw, mean, variance) => {
    const random = seededRandom(name);
    let sum = 0;
    for (let i = 0; i < DRAWS; i++) sum += draw(random);
    expect(Math.abs(sum / DRAWS - mean)).toBeLessThan(4 * Math.sqrt(variance / DRAWS));
  });
});
