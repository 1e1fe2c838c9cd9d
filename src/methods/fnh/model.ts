// t ~ N(0, 1/φ) with probability p, else N(μ, 1/φ) with μ ~ N(0, 1/(c·φ)). With μ integrated out
// an effect is N(0, (1 + 1/c)/φ), so the likelihood depends on t² alone.
import { logistic } from '../../math/logistic.js';

/** Bins of |t| are this wide at 0, and a like share of |t| far out, in typical sizes of t. */
const BIN_WIDTH = 0.02;
const NEGLIGIBLE_SIZE = 1e-8;

/** p ~ Beta(nulls, effects) and φ ~ Gamma(a/2, rate b/2). */
export interface FnhPrior {
  readonly nulls: number;
  readonly effects: number;
  readonly a: number;
  readonly b: number;
}

/** Under a flat prior on p, "all effects, with less noise" would explain pure noise just as well. */
export const DEFAULT_FNH_PRIOR: FnhPrior = { nulls: 5, effects: 1, a: 1, b: 1 };

export interface Parameters {
  readonly p: number;
  readonly phi: number;
}

/** Tests of nearly one size, with their mean t². */
export interface Group {
  readonly count: number;
  readonly square: number;
}

export interface Sample {
  readonly groups: readonly Group[];
  readonly total: number;
  /** The median |t|, or 1 if that is as good as 0. */
  readonly typical: number;
}

export interface FnhModel {
  readonly sample: Sample;
  readonly prior: FnhPrior;
  readonly c: number;
}

export function groupBySize(t: ArrayLike<number>): Sample {
  const sizes = Float64Array.from(t).map(Math.abs).sort();
  const median = sizes[Math.floor(sizes.length / 2)];
  const typical = median > NEGLIGIBLE_SIZE ? median : 1;
  const binOf = (size: number): number => Math.floor(Math.asinh(size / typical) / BIN_WIDTH);
  const groups: Group[] = [];
  for (let first = 0, end = 0; first < sizes.length; first = end) {
    const bin = binOf(sizes[first]);
    let sum = 0;
    while (end < sizes.length && binOf(sizes[end]) === bin) sum += sizes[end++] ** 2;
    groups.push({ count: end - first, square: sum / (end - first) });
  }
  return { groups, total: sizes.length, typical };
}

/** The log odds that a test is an effect, as intercept + slope·t². */
export function effectOdds({ p, phi }: Parameters, c: number): [intercept: number, slope: number] {
  return [Math.log((1 - p) / p) - 0.5 * Math.log1p(1 / c), phi / (2 * (1 + c))];
}

/** The parameters at the unbounded coordinates logit p and log φ. */
export function parametersAt(x: ArrayLike<number>): Parameters {
  return { p: logistic(x[0]), phi: Math.exp(x[1]) };
}

/** The log of prior times likelihood in those coordinates, less the terms free of x and c. */
export function logPosterior(
  { sample, prior, c }: FnhModel,
  x: ArrayLike<number>,
  gradient?: Float64Array,
): number {
  const { p, phi } = parametersAt(x);
  const logP = Math.log(p);
  const logQ = logP - x[0];
  const narrowing = c / (1 + c);
  const effectLogWeight = logQ + 0.5 * Math.log(narrowing);
  let value = prior.nulls * logP + prior.effects * logQ;
  value += 0.5 * ((prior.a + sample.total) * x[1] - prior.b * phi);
  let effects = 0;
  let squares = prior.b;
  for (const { count, square } of sample.groups) {
    const asNull = logP - 0.5 * phi * square;
    const asEffect = effectLogWeight - 0.5 * phi * narrowing * square;
    const lesser = Math.exp(-Math.abs(asNull - asEffect));
    value += count * (Math.max(asNull, asEffect) + Math.log1p(lesser));
    const share = (asEffect > asNull ? 1 : lesser) / (1 + lesser);
    effects += count * share;
    squares += count * square * (1 - share + share * narrowing);
  }
  gradient?.set([
    (prior.nulls + sample.total - effects) * (1 - p) - (prior.effects + effects) * p,
    0.5 * (prior.a + sample.total - phi * squares),
  ]);
  return value;
}
