import { describe, expect, test } from 'vitest';
import { drawNormal, seededRandom } from '../../src/math/random.js';
import { tabulate } from '../../src/math/tabulate.js';
import { assessConvergence, convergenceWarnings } from '../../src/methods/mcmc/convergence.js';
import { effectiveSampleSize, splitRhat } from '../../src/methods/mcmc/diagnostics.js';
import { credibleInterval } from '../../src/methods/mcmc/estimate.js';
import { planOf, runChains } from '../../src/methods/mcmc/run.js';

function autoregression(correlation: number, label: number) {
  const random = seededRandom('mcmc', label);
  let value = drawNormal(random);
  return {
    sweep() {
      value = correlation * value + Math.sqrt(1 - correlation ** 2) * drawNormal(random);
    },
    draw: () => value,
  };
}

function chainsOf(correlation: number, length: number) {
  return [0, 1, 2, 3].map((label) => {
    const chain = autoregression(correlation, label);
    return Array.from({ length }, () => (chain.sweep(), chain.draw()));
  });
}

describe('diagnostics', () => {
  test.each([0, 0.5, 0.9])('an AR(1) of %d is worth n(1 − ρ)/(1 + ρ) draws', (rho) => {
    const chains = chainsOf(rho, 5000);
    const ratio = effectiveSampleSize(chains) / ((20_000 * (1 - rho)) / (1 + rho));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.2);
    expect(splitRhat(chains)).toBeLessThan(1.02);
  });

  test.each<[string, (draw: number, step: number, chain: number) => number]>([
    ['a shifted chain', (draw, _, chain) => draw + (chain === 0 ? 1.5 : 0)],
    ['a wider chain', (draw, _, chain) => draw * (chain === 0 ? 4 : 1)],
    ['a trend that all chains share', (draw, step) => draw + step / 300],
    ['chains stuck at different values', (_draw, _step, chain) => chain],
  ])('R-hat notices %s', (_, spoil) => {
    const chains = chainsOf(0, 1000).map((draws, chain) =>
      draws.map((draw, step) => spoil(draw, step, chain)),
    );
    const convergence = assessConvergence({ good: chainsOf(0, 1000), chains });
    expect(convergence.rhat).toBeGreaterThan(1.05);
    expect(convergence.rhat).toBeLessThanOrEqual(100);
    expect(convergenceWarnings('test', convergence)).toMatchObject([{ code: 'not-converged' }]);
  });

  test('a constant has converged; short chains and NaN have not', () => {
    const constant = Array(200).fill(1);
    expect(assessConvergence({ x: [constant] })).toMatchObject({ rhat: 1, converged: true });
    for (const draws of [[1, 2, 3], constant.with(5, NaN)]) {
      expect(assessConvergence({ x: [draws] })).toMatchObject({ ess: 0, converged: false });
    }
  });
});

test('a credible interval is the central one, interpolated', () => {
  const draws = Array.from({ length: 101 }, (_, i) => 100 - i);
  expect(credibleInterval(draws)).toEqual([expect.closeTo(2.5), expect.closeTo(97.5)]);
  expect(credibleInterval([7])).toEqual([7, 7]);
});

describe('runChains', () => {
  const plan = { chains: 4, warmup: 10, iterations: 200, doublings: 8 };
  const run = (rho: number, options = {}) =>
    runChains((chain) => autoregression(rho, chain), { x: (x) => x }, planOf(options, plan));

  test('doubles its length until it converges, and keeps no more draws for that', () => {
    expect(run(0).iterations).toBe(200);
    const slow = run(0.98);
    expect(slow.iterations).toBeGreaterThan(1000);
    expect(slow.convergence).toMatchObject({ converged: true, draws: 800 });
    expect(slow.traces[0].chains.map((chain) => chain.length)).toEqual([200, 200, 200, 200]);
  });

  test('holds to a length that is given, and says that it was too short', () => {
    expect(run(0.98, { iterations: 100, chains: 2 })).toMatchObject({
      iterations: 100,
      convergence: { chains: 2, converged: false },
    });
    expect(() => run(0, { chains: 0 })).toThrow('chains must be a whole number');
  });
});

test.each([5, 5000])('tabulate follows a smooth function at %d positions', (count) => {
  const positions = Float64Array.from({ length: count }, (_, i) => 3 * Math.sin(i));
  const [sines, doubles] = tabulate(positions, 2, (x) => [Math.sin(x), 2 * x]);
  const errors = positions.map((x, i) => Math.hypot(sines[i] - Math.sin(x), doubles[i] - 2 * x));
  expect(Math.max(...errors)).toBeLessThan(2e-5);
});
