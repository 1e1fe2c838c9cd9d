// The statistic (15): the density of a test under the fitted effects, over that under the nulls.
import {
  EFFECT,
  NULL,
  type ContrastCluster,
  type ContrastModel,
  type Fit,
} from '../bdp/contrast-cluster.js';
import type { Contrasts } from '../bdp/contrasts.js';
import { BASE_TESTS } from './significance.js';

/** A weighted sum of normal likelihoods, laid out for quick evaluation. */
class FitSum {
  private readonly logWeights: Float64Array;
  private readonly logSds: Float64Array;
  private readonly halfPrecisions: Float64Array;
  private readonly means: Float64Array;

  constructor(
    capacity: number,
    /** An empty cluster, which stands for the base measure. */
    private readonly base: ContrastCluster,
    dimension: number,
  ) {
    this.logWeights = new Float64Array(capacity);
    this.logSds = new Float64Array(capacity);
    this.halfPrecisions = new Float64Array(capacity);
    this.means = new Float64Array(capacity * dimension);
  }

  set(slot: number, { weight, mean, variance }: Fit): void {
    this.logWeights[slot] = Math.log(weight);
    this.logSds[slot] = 0.5 * Math.log(variance);
    this.halfPrecisions[slot] = 0.5 / variance;
    this.means.set(mean, slot * mean.length);
  }

  logDensity(test: Contrasts): number {
    const { logWeights, logSds, halfPrecisions, means } = this;
    const { effect, residual, df } = test;
    let greatest = this.base.logPredictive(test);
    let sum = BASE_TESTS;
    for (let slot = 0, at = 0; slot < logWeights.length; slot++) {
      let squares = residual;
      for (let j = 0; j < effect.length; j++) {
        const gap = effect[j] - means[at++];
        squares += gap * gap;
      }
      const term = logWeights[slot] - df * logSds[slot] - squares * halfPrecisions[slot];
      if (term > greatest) {
        sum = sum * Math.exp(greatest - term) + 1;
        greatest = term;
      } else if (term > greatest - 16) sum += Math.exp(term - greatest);
    }
    return greatest + Math.log(sum);
  }
}

export class FitRatio {
  private readonly nulls: FitSum;
  private readonly effects: FitSum;
  private readonly slots = new Map<Fit, number>();

  constructor(model: ContrastModel, fits: readonly Fit[]) {
    [this.nulls, this.effects] = [NULL, EFFECT].map((kind) => {
      const own = fits.filter(({ isNull }) => isNull === (kind === NULL));
      const sum = new FitSum(own.length, model.open(kind), model.base.dimension);
      own.forEach((fit, slot) => {
        sum.set(slot, fit);
        this.slots.set(fit, slot);
      });
      return sum;
    });
  }

  logAt(test: Contrasts): number {
    return this.effects.logDensity(test) - this.nulls.logDensity(test);
  }

  /** The statistic while one of the effects' fits is replaced. */
  logAtReplacing(test: Contrasts, fit: Fit, replacement: Fit): number {
    const slot = this.slots.get(fit) as number;
    this.effects.set(slot, replacement);
    const value = this.logAt(test);
    this.effects.set(slot, fit);
    return value;
  }
}
