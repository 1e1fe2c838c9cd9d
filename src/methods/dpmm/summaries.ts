// Posterior estimates of Tang, Ghosal & Roy (2007, sections 4 and 6), each with its interval.
import { tabulate } from '../../math/tabulate.js';
import { estimateOf, type Estimate } from '../mcmc/estimate.js';
import { logit, stretched, unstretched } from './binning.js';
import { effectsBelow, effectsDensity, interiorP, type Mixture } from './mixture.js';

type Draws = readonly Mixture[];

/** Equation (9). */
export function nullShare(draws: Draws): Estimate {
  return estimateOf(draws.map(({ pi0 }) => pi0));
}

/** Equation (10): the share of nulls among the p-values up to `level`, which is in (0, 1]. */
export function positiveFdr(draws: Draws, level: number): Estimate {
  return estimateOf(draws.map((draw) => 1 / (1 + effectsBelow(draw, level) / (draw.pi0 * level))));
}

/** The share of true effects among the p-values above `level`, which is in [0, 1). */
export function falseNegativeRate(draws: Draws, level: number): Estimate {
  const rates = draws.map((draw) => {
    const missed = Math.max(0, 1 - draw.pi0 - effectsBelow(draw, level));
    return missed / (missed + draw.pi0 * (1 - level));
  });
  return estimateOf(rates);
}

export function density(draws: Draws, p: number): Estimate {
  const [logP, logQ] = [Math.log(interiorP(p)), Math.log1p(-interiorP(p))];
  return estimateOf(draws.map((draw) => draw.pi0 + effectsDensity(draw, logP, logQ)));
}

export function distribution(draws: Draws, p: number): Estimate {
  return estimateOf(draws.map((draw) => Math.min(1, draw.pi0 * p + effectsBelow(draw, p))));
}

/** Each test's posterior probability of being an effect, with the ends of its 95% interval. */
export function effectProbabilities(
  draws: Draws,
  p: ArrayLike<number>,
): { mean: Float64Array; lower: Float64Array; upper: Float64Array } {
  const shares = new Float64Array(draws.length);
  const positions = Float64Array.from(p).map((value) => stretched(logit(value)));
  const [mean, lower, upper] = tabulate(positions, 3, (position) => {
    const odds = Math.exp(unstretched(position));
    const [logP, logQ] = [-Math.log1p(1 / odds), -Math.log1p(odds)];
    draws.forEach((draw, j) => (shares[j] = 1 / (1 + draw.pi0 / effectsDensity(draw, logP, logQ))));
    const estimate = estimateOf(shares);
    return [estimate.mean, ...estimate.interval];
  });
  return { mean, lower, upper };
}
