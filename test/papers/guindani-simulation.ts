// Section 5.1 of Guindani, Müller & Zhang (2009).
import { drawIndex, drawNormal, seededRandom } from '../../src/math/random.js';
import { fitScorePosterior } from '../../src/methods/bdp/score-posterior.js';
import { scoreBdp, scoreOdp } from '../../src/methods/odp/score-statistic.js';

const TESTS = 2000;
const MEANS = [0, -4, -3, -2, -1.5, 1.2, 2, 3, 4.5, 5.8];
const SHARES = [0.5, 0.02, 0.08, 0.01, 0.01, 0.27, 0.02, 0.08, 0.005, 0.005];

export const RANKINGS = ['Size of z', 'ODP', 'BDP', 'true BDP'] as const;

export function simulatedScores(replicate: number) {
  const random = seededRandom('section 5.1', replicate);
  const labels = Array.from({ length: TESTS }, () => drawIndex(random, SHARES));
  return { labels, z: Float64Array.from(labels, (label) => MEANS[label] + drawNormal(random)) };
}

function rank(replicate: number) {
  const { labels, z } = simulatedScores(replicate);
  const trueClusters = MEANS.map((_, label) => {
    const members = z.filter((_, test) => labels[test] === label);
    const mean = label && members.reduce((sum, value) => sum + value, 0) / members.length;
    return { weight: members.length, mean, isNull: label === 0 };
  });
  // Only the last partition is used, so one chain will do.
  const { clusters } = fitScorePosterior(z, { seed: replicate, chains: 1, iterations: 100 });
  const statistics = [scoreOdp(z), scoreBdp(z, clusters), scoreBdp(z, trueClusters)];
  return { labels, rankings: [z.map(Math.abs), ...statistics.map((s) => s.logStatistic)] };
}

/**
 * The mean true positives of each of RANKINGS, under the one threshold that gives it the stated
 * mean number of false positives.
 */
export function truePositivesAt(falsePositives: readonly number[], replicates: number): number[][] {
  const runs = Array.from({ length: replicates }, (_, replicate) => rank(replicate));
  const pool = (ranking: number, nulls: boolean) =>
    Float64Array.from(
      runs.flatMap(({ labels, rankings }) => [
        ...rankings[ranking].filter((_, test) => (labels[test] === 0) === nulls),
      ]),
    ).sort();
  const pools = RANKINGS.map((_, ranking) => [pool(ranking, true), pool(ranking, false)]);
  return falsePositives.map((allowed) =>
    pools.map(([nulls, effects]) => {
      const threshold = nulls[nulls.length - 1 - allowed * replicates];
      return effects.filter((value) => value > threshold).length / replicates;
    }),
  );
}
