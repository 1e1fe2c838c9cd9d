// The mixture for several groups (section 4.3) or an unknown variance (16), sampled by the urn.
import { logGamma } from '../../math/gamma.js';
import { drawBeta, drawPermutation, seededRandom, type Random } from '../../math/random.js';
import { EffectMoments, type Belief } from '../losses/belief.js';
import { estimateOf } from '../mcmc/estimate.js';
import { planOf, runChains, type Chain, type RunPlan } from '../mcmc/run.js';
import { EFFECT, NULL, type ContrastCluster, type ContrastModel } from './contrast-cluster.js';
import type { Contrasts } from './contrasts.js';
import type { NullShare, PartitionChoice } from './posterior.js';
import type { SamplerOptions } from './prior.js';
import { Urn, type Observer } from './urn.js';

export interface ContrastPosterior extends NullShare {
  readonly beliefs: readonly Belief[];
  /** Each test's cluster in the chosen partition. */
  readonly partition: readonly ContrastCluster[];
}

type ContrastUrn = Urn<Contrasts, ContrastCluster>;

/** Unless told otherwise, a chain makes about this many single-test updates. */
const UPDATES_PER_CHAIN = 200_000;
const FEWEST_ITERATIONS = 20;
const MOST_ITERATIONS = 1000;
const SPLITS_PER_SWEEP = 3;
/** The tests with which a chain starts. */
const FIRST_STAGE = 100;

function usualPlan(tests: number): RunPlan {
  const affordable = Math.round(UPDATES_PER_CHAIN / tests);
  const iterations = Math.max(FEWEST_ITERATIONS, Math.min(MOST_ITERATIONS, affordable));
  return { chains: 4, warmup: Math.ceil(iterations / 4), iterations, doublings: 0 };
}

/**
 * Adds the tests in doubling stages. Clusters move far more freely while they are small, so this
 * reaches the posterior's bulk at a fraction of the cost of sweeping all the tests.
 */
function grownUrn(model: ContrastModel, random: Random): ContrastUrn {
  const urn = new Urn(model, random);
  const order = drawPermutation(random, model.items.length);
  for (let placed = FIRST_STAGE; placed < order.length; placed *= 2) {
    const sweeps = Math.ceil(Math.min(100, UPDATES_PER_CHAIN / 10 / placed));
    for (let sweep = 0; sweep < sweeps; sweep++) {
      for (let i = 0; i < placed; i++) urn.reassign(order[i]);
    }
  }
  return urn;
}

function logPosteriorOf(urn: ContrastUrn, model: ContrastModel): number {
  let sum = 0;
  for (const cluster of urn.clusters) {
    if (cluster.size === 0) continue;
    const { mass, point } = model.kinds[cluster.kind];
    const logPrior = point
      ? logGamma(cluster.size + mass) - logGamma(mass)
      : logGamma(cluster.size) + Math.log(mass);
    sum += logPrior + cluster.logMarginal();
  }
  return sum;
}

/** Averages each test's full conditional, which is far less noisy than counting its labels. */
function averageInto(model: ContrastModel, moments: EffectMoments[]): Observer<ContrastCluster> {
  return (test, clusters, shares) => {
    let nulls = 0;
    for (let k = 0; k < clusters.length; k++) {
      if (clusters[k].kind === NULL) nulls += shares[k];
      else if (shares[k] > 1e-5) {
        const { mean, sd } = clusters[k].effectWith(model.items[test]);
        moments[test].add(shares[k] / 2, mean - sd, false);
        moments[test].add(shares[k] / 2, mean + sd, false);
      }
    }
    moments[test].add(nulls, 0, true);
  };
}

/** Fresh clusters with the same members, which later sweeps cannot change. */
function rebuilt(model: ContrastModel, labels: ContrastUrn['clusterOf']): ContrastCluster[] {
  const copies = new Map<ContrastCluster | undefined, ContrastCluster>();
  return labels.map((label, test) => {
    const copy = copies.get(label) ?? model.open(label?.kind ?? NULL);
    copies.set(label, copy);
    copy.add(model.items[test]);
    return copy;
  });
}

export function fitContrastPosterior(
  model: ContrastModel,
  options: SamplerOptions & { readonly partition?: PartitionChoice } = {},
): ContrastPosterior {
  const { seed = 1, partition = 'last' } = options;
  const tests = model.items.length;
  const moments = model.items.map(() => new EffectMoments());
  const observe = averageInto(model, moments);
  let chosen = { labels: [] as ContrastUrn['clusterOf'], logPosterior: -Infinity };

  const start = (chain: number): Chain<number> => {
    const random = seededRandom(seed, 'urn', chain);
    const urn = grownUrn(model, random);
    return {
      sweep(warmingUp) {
        for (let move = 0; move < SPLITS_PER_SWEEP; move++) urn.splitOrMerge();
        for (let i = 0; i < tests; i++) urn.reassign(i, warmingUp ? undefined : observe);
      },
      draw() {
        const logPosterior = logPosteriorOf(urn, model);
        if (partition === 'last' || logPosterior > chosen.logPosterior) {
          chosen = { labels: [...urn.clusterOf], logPosterior };
        }
        const nulls = urn.clusters.reduce((n, { kind, size }) => n + (kind === NULL ? size : 0), 0);
        const { kinds } = model;
        return drawBeta(random, kinds[NULL].mass + nulls, kinds[EFFECT].mass + tests - nulls);
      },
    };
  };
  const plan = planOf(options, usualPlan(tests));
  const run = runChains(start, { pi0: (draw) => draw }, plan, options.progress);
  const { mean: pi0, interval: pi0Interval } = estimateOf(run.draws);
  return {
    pi0,
    pi0Interval,
    convergence: run.convergence,
    traces: run.traces,
    beliefs: moments.map((sums) => sums.belief(model.base.dimension === 1)),
    partition: rebuilt(model, chosen.labels),
  };
}
