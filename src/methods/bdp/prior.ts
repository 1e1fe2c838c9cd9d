// The prior (9) of Guindani, Müller & Zhang (2009): G ~ DP(α, π₀·h_A + (1 − π₀)·h_{Aᶜ}).
import type { RunOptions } from '../mcmc/run.js';

export interface MixturePrior {
  /** α, the total mass. */
  readonly concentration: number;
  /** The null's share of the base measure. */
  readonly nullShare: number;
  /** The spread of the effects' base measure, in standard errors. */
  readonly effectSd: number;
}

export type SamplerOptions = RunOptions & Partial<MixturePrior>;

/** The widest null interval, and the greatest distance between the points that stand for it. */
export const MAX_NULL_WIDTH = 5;
const NULL_SPACING = 0.5;

/**
 * Data cannot tell the null from a tiny effect, so a flat prior would let the share of nulls wander
 * to 0. The defaults give it a Beta(9, 1) prior, which favours the largest share that fits, and
 * leave the effects a mass of 1. The base measure widens to reach the `largest` effect seen.
 */
export function priorFor(options: Partial<MixturePrior>, largest: number): MixturePrior {
  return {
    concentration: options.concentration ?? 10,
    nullShare: options.nullShare ?? 0.9,
    effectSd: options.effectSd ?? Math.max(3, largest / 3),
  };
}

export function nullMass({ concentration, nullShare }: MixturePrior): number {
  return concentration * nullShare;
}

export function effectMass({ concentration, nullShare }: MixturePrior): number {
  return concentration * (1 - nullShare);
}

/** The support of h_A: evenly spaced points from −width to width, or just 0. */
export function nullPoints(width: number): number[] {
  const steps = Math.ceil(width / NULL_SPACING);
  if (steps === 0) return [0];
  return Array.from({ length: 2 * steps + 1 }, (_, i) => width * ((i - steps) / steps));
}
