// Conjugate clusters: μ ~ N(0, σ²/k₀) or μ = 0, with σ = 1 or σ² ~ Inv-χ²(ν₀, σ₀²), model (16).
import { logGamma } from '../../math/gamma.js';
import { drawGamma, drawNormal, type Random } from '../../math/random.js';
import { sortedCopy } from '../../math/sorted.js';
import { quantileOfSorted } from '../mcmc/estimate.js';
import { squaredLength, type Contrasts } from './contrasts.js';
import { effectMass, nullMass, priorFor, type MixturePrior } from './prior.js';
import type { Cluster, Urn, UrnModel } from './urn.js';

export const NULL = 0;
export const EFFECT = 1;

/** Past this many standard errors a wider base measure would only punish every modest effect. */
const LARGEST_REACHED = 30;

export interface BaseMeasure {
  readonly dimension: number;
  /** k₀. */
  readonly effectPrecision: number;
  /** ν₀ and ν₀·σ₀². Absent where the variance is known. */
  readonly variance?: { readonly df: number; readonly squares: number };
}

export interface ContrastModel extends UrnModel<Contrasts, ContrastCluster> {
  readonly base: BaseMeasure;
}

export type ContrastUrn = Urn<Contrasts, ContrastCluster>;

/** A cluster's maximum-likelihood parameters. */
export interface Fit {
  readonly weight: number;
  readonly mean: readonly number[];
  readonly variance: number;
  readonly isNull: boolean;
}

export class ContrastCluster implements Cluster<Contrasts> {
  size = 0;
  private readonly sum: Float64Array;
  private squares = 0;
  private df = 0;
  /** The posterior mean of μ; the rest are the predictive density's terms, kept up to date. */
  private readonly centre: Float64Array;
  private shrinkage = 1;
  private scatter = 0;
  private logScale = 0;
  private scaledFor = NaN;

  constructor(
    public kind: number,
    private readonly base: BaseMeasure,
  ) {
    this.sum = new Float64Array(base.dimension);
    this.centre = new Float64Array(base.dimension);
    this.update();
  }

  add(test: Contrasts): void {
    this.change(test, 1);
  }

  remove(test: Contrasts): void {
    this.change(test, -1);
  }

  /** Turns a null into an effect with the same members, or the reverse. */
  flip(): void {
    this.kind = this.kind === NULL ? EFFECT : NULL;
    this.centre.fill(0);
    this.shrinkage = 1;
    this.update();
  }

  /** μ and σ² from their posterior. */
  drawParameters(random: Random): { mean: number[]; variance: number } {
    const { base, size } = this;
    const variance = base.variance
      ? this.scatter / (2 * drawGamma(random, (base.variance.df + this.df) / 2))
      : 1;
    const sd = this.kind === NULL ? 0 : Math.sqrt(variance / (base.effectPrecision + size));
    return { mean: Array.from(this.centre, (mean) => mean + sd * drawNormal(random)), variance };
  }

  /** Leaves out the factor (2π)^(−df/2). */
  logPredictive(test: Contrasts): number {
    if (test.df !== this.scaledFor) this.rescale(test.df);
    const { variance } = this.base;
    const added = this.addedScatter(test);
    if (!variance) return this.logScale - added / 2;
    return this.logScale - 0.5 * (variance.df + this.df + test.df) * Math.log(this.scatter + added);
  }

  /** The posterior of μ/σ were the test to join: of its length where it has several dimensions. */
  effectWith(test: Contrasts): { mean: number; sd: number } {
    const { variance } = this.base;
    const pull = 1 - this.shrinkage;
    const mean = test.effect.map((value, j) => pull * value + this.shrinkage * this.centre[j]);
    const noise = variance
      ? (this.scatter + this.addedScatter(test)) / (variance.df + this.df + test.df)
      : 1;
    return { mean: sizeOrValue(mean) / Math.sqrt(noise), sd: Math.sqrt(pull) };
  }

  /** The log density of all the members, with the same factor left out. */
  logMarginal(): number {
    const { variance, dimension, effectPrecision } = this.base;
    const occam =
      this.kind === NULL ? 0 : (dimension / 2) * Math.log1p(this.size / effectPrecision);
    if (!variance) return -occam - this.scatter / 2;
    const half = (variance.df + this.df) / 2;
    const prior = logGamma(variance.df / 2) - (variance.df / 2) * Math.log(variance.squares / 2);
    return logGamma(half) - half * Math.log(this.scatter / 2) - prior - occam;
  }

  /** The variance has the usual correction for the degrees of freedom that the mean took. */
  fit(): Fit {
    const { size, base } = this;
    const isNull = this.kind === NULL;
    const mean = Array.from(this.sum, (value) => (isNull || size === 0 ? 0 : value / size));
    if (!base.variance || size === 0) return { weight: size, mean, variance: 1, isNull };
    const within = this.squares - size * squaredLength(mean);
    const variance = within / (this.df - (isNull ? 0 : base.dimension));
    const least = 1e-8 * base.variance.squares;
    return { weight: size, mean, variance: variance > least ? variance : least, isNull };
  }

  private addedScatter({ effect, residual }: Contrasts): number {
    let distance = 0;
    for (let j = 0; j < effect.length; j++) {
      const gap = effect[j] - this.centre[j];
      distance += gap * gap;
    }
    return residual + this.shrinkage * distance;
  }

  private change({ effect, residual, df }: Contrasts, sign: number): void {
    this.size += sign;
    this.df += sign * df;
    this.squares += sign * (residual + squaredLength(effect));
    for (let j = 0; j < effect.length; j++) this.sum[j] += sign * effect[j];
    this.update();
  }

  private update(): void {
    let explained = 0;
    if (this.kind === EFFECT) {
      const precision = this.base.effectPrecision + this.size;
      for (let j = 0; j < this.sum.length; j++) {
        this.centre[j] = this.sum[j] / precision;
        explained += this.centre[j] * this.sum[j];
      }
      this.shrinkage = precision / (precision + 1);
    }
    this.scatter = (this.base.variance?.squares ?? 0) + Math.max(0, this.squares - explained);
    this.scaledFor = NaN;
  }

  private rescale(df: number): void {
    const { variance, dimension } = this.base;
    this.scaledFor = df;
    this.logScale = this.kind === NULL ? 0 : (dimension / 2) * Math.log(this.shrinkage);
    if (!variance) return;
    const half = (variance.df + this.df) / 2;
    this.logScale +=
      logGamma(half + df / 2) -
      logGamma(half) +
      half * Math.log(this.scatter) +
      (df / 2) * Math.LN2;
  }
}

/** A single contrast keeps its sign. */
export function sizeOrValue(effect: readonly number[]): number {
  return effect.length === 1 ? effect[0] : Math.sqrt(squaredLength(effect));
}

/** One degree of freedom at the lower quartile: the prior's right tail is heavy, its left light. */
function variancePrior(tests: readonly Contrasts[]): BaseMeasure['variance'] {
  const variances = tests
    .filter(({ residual }) => residual > 0)
    .map(({ residual, df, effect }) => residual / (df - effect.length));
  if (variances.length === 0) return undefined;
  return { df: 1, squares: quantileOfSorted(sortedCopy(variances), 0.25) };
}

/** The variance is unknown if the tests come with residuals. */
export function contrastModel(
  tests: readonly Contrasts[],
  options: Partial<MixturePrior>,
): ContrastModel {
  const variance = variancePrior(tests);
  const largest = tests.reduce((most, { effect, residual, df }) => {
    const noise = variance ? (variance.squares + residual) / (1 + df - effect.length) : 1;
    return Math.max(most, Math.sqrt(squaredLength(effect) / noise));
  }, 0);
  const prior = priorFor(options, Math.min(LARGEST_REACHED, largest));
  const dimension = tests[0].effect.length;
  const base = { dimension, effectPrecision: prior.effectSd ** -2, variance };
  return {
    items: tests,
    base,
    kinds: [{ mass: nullMass(prior), point: !variance }, { mass: effectMass(prior) }],
    open: (kind) => new ContrastCluster(kind, base),
  };
}
