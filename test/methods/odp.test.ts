import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { normalDensity, normalTail } from '../../src/math/normal.js';
import { drawNormal, seededRandom } from '../../src/math/random.js';
import { contrastModel } from '../../src/methods/bdp/contrast-cluster.js';
import { fitContrastPosterior } from '../../src/methods/bdp/contrast-posterior.js';
import {
  contrastsOf,
  logPValueOf,
  squaredLength,
  standardised,
} from '../../src/methods/bdp/contrasts.js';
import { fitScorePosterior } from '../../src/methods/bdp/score-posterior.js';
import { contrastBdp, contrastOdp } from '../../src/methods/odp/contrast-statistic.js';
import { scoreBdp, scoreOdp } from '../../src/methods/odp/score-statistic.js';
import { qValuesOf } from '../../src/methods/odp/significance.js';
import { simulatedPValues } from '../../src/methods/odp/simulated-null.js';
import { largestGap, sum } from './bdp/enumeration.js';

function scoresWith(means: number[], seed: number | string): Float64Array {
  const random = seededRandom(seed);
  return Float64Array.from(means, (mean) => mean + drawNormal(random));
}

/** The first `effects` tests are the true ones. */
function tally(p: Float64Array, effects: number) {
  const called = Array.from(qValuesOf(p).q).flatMap((q, test) => (q <= 0.1 ? test : []));
  const found = called.filter((test) => test < effects).length;
  return { found, wrong: called.length - found };
}

function expectFdrOfATenth({ found, wrong }: { found: number; wrong: number }) {
  const allowed = 0.1 * (found + wrong);
  expect(wrong).toBeLessThan(allowed + 3 * Math.sqrt(allowed));
}

describe('the statistics of scores', () => {
  const means = Array.from({ length: 4000 }, (_, test) => (test < 800 ? 2.2 : 0));
  const scores = scoresWith(means, 1);

  it.each([0, 0.5])('give the literal ODP with a null width of %d', (nullWidth) => {
    const few = scores.slice(600, 1000);
    const density = (z: number, atoms: number[]) => sum(atoms.map((m) => normalDensity(z - m)));
    const nulls = [0, ...few.filter((z) => Math.abs(z) <= nullWidth)];
    const literal = Array.from(few, (z) => Math.log(density(z, [...few]) / density(z, nulls)));
    expect(largestGap(scoreOdp(few, { nullWidth }).logStatistic, literal)).toBeLessThan(0.002);
  });

  it('beat two-sided p-values on lopsided effects, at the same FDR', () => {
    const plain = tally(
      scores.map((z) => 2 * normalTail(Math.abs(z))),
      800,
    );
    for (const { p } of [scoreOdp(scores), scoreBdp(scores, fitScorePosterior(scores).clusters)]) {
      expectFdrOfATenth(tally(p, 800));
      expect(tally(p, 800).found).toBeGreaterThan(1.2 * plain.found);
      const small = p.slice(800).filter((value) => value < 0.1).length;
      expect(Math.abs(small - 320)).toBeLessThan(3 * Math.sqrt(320));
    }
  });

  it('let no test tilt the statistic in its own favour', () => {
    const lone = Float64Array.of(-1, -0.5, 0, 0.5, 1, 4);
    const clusters = [
      { weight: 5, mean: 0, isNull: true },
      { weight: 1, mean: 4, isNull: false },
    ];
    for (const { p } of [scoreOdp(lone), scoreBdp(lone, clusters)]) {
      expect(p[5] / (2 * normalTail(4))).toBeCloseTo(1, 1);
    }
  });

  it('hold their level for effects at the edge of an interval null', () => {
    const edge = scoresWith(
      means.map((mean) => (mean > 0 ? 4 : 1)),
      2,
    );
    const { p } = scoreOdp(edge, { nullWidth: 1 });
    expectFdrOfATenth(tally(p, 800));
    expect(tally(p, 800).found).toBeGreaterThan(600);
  });

  it('are finite for any scores, and call the huge ones', () => {
    const score = fc.oneof(
      fc.double({ min: -50, max: 50, noNaN: true }),
      fc.constantFrom(0, 1000, -1000, 1e6),
    );
    const holds = fc.property(
      fc.array(score, { minLength: 1, maxLength: 6 }),
      fc.constantFrom(0, 2),
      (raw, nullWidth) => {
        const z = Float64Array.from(raw);
        const { clusters } = fitScorePosterior(z, { nullWidth, chains: 1, iterations: 10 });
        for (const { p, logStatistic } of [
          scoreOdp(z, { nullWidth }),
          scoreBdp(z, clusters, { nullWidth }),
        ]) {
          expect(logStatistic.every(Number.isFinite)).toBe(true);
          expect(
            p.every((value, i) => value >= 0 && value <= (Math.abs(z[i]) > 12 ? 1e-9 : 1)),
          ).toBe(true);
        }
      },
    );
    fc.assert(holds, { seed: 1, numRuns: 25 });
  });
});

describe('the statistics of replicates', () => {
  /** Three groups of three, with variances that differ between tests; effects share a pattern. */
  const random = seededRandom('replicates');
  const tests = Array.from({ length: 600 }, (_, test) => {
    const sd = test % 2 ? 0.5 : 2;
    const pattern = test < 150 ? [0, 2, -0.5] : [0, 0, 0];
    return contrastsOf(
      pattern.map((mean) => [0, 1, 2].map(() => sd * (mean + drawNormal(random)))),
    );
  });
  const anova = Float64Array.from(tests, (test) => Math.exp(logPValueOf(test)));
  const models = [
    ['unknown', contrastModel(tests, {})],
    ['known', contrastModel(tests.map(standardised), {})],
  ] as const;

  it.each(models)('simulate the null far into its tail, with the variance %s', (_, model) => {
    const statistic = (test: (typeof tests)[number]) =>
      squaredLength(test.effect) / (test.residual || 1);
    const extreme = { ...model.items[0], effect: model.base.variance ? [30, 0] : [5.5, 0] };
    const probes = [...model.items.slice(140, 160), extreme];
    const p = simulatedPValues(model, Float64Array.from(probes, statistic), statistic, random);
    expect(logPValueOf(extreme)).toBeLessThan(Math.log(1e-4));
    expect(largestGap(p.map(Math.log), probes.map(logPValueOf))).toBeLessThan(0.15);
  });

  it.each(models)('beat the F test at the same FDR, with the variance %s', (_, model) => {
    const { partition } = fitContrastPosterior(model, { chains: 1, iterations: 20 });
    for (const { p } of [contrastOdp(model, 1), contrastBdp(model, partition, 1)]) {
      expectFdrOfATenth(tally(p, 150));
      expect(tally(p, 150).found).toBeGreaterThan(1.3 * tally(anova, 150).found);
    }
  });
});
