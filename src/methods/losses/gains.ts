// Minus the posterior expected loss of calling one test, under the additive losses of Guindani,
// Müller & Zhang (2009). The Bayes rule calls the tests whose gain is positive.
import type { Belief } from './belief.js';

/** λ: a false discovery costs this many true ones, so that loss (5) calls above probability 0.8. */
export const DEFAULT_FALSE_COST = 4;

/** Loss (5): one for a true discovery, less λ for a false one. */
export function countGain(probability: number, falseCost: number): number {
  return probability - falseCost * (1 - probability);
}

/** Loss (17) with t(μ) = |μ|: a discovery earns the size of its effect. */
export function effectGain({ probability, effectSize }: Belief, falseCost: number): number {
  return effectSize - falseCost * (1 - probability);
}
