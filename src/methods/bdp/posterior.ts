import type { Convergence, Trace } from '../mcmc/convergence.js';
import type { Interval } from '../mcmc/estimate.js';

/** The sampler's last partition, or the most probable one that it met. */
export const PARTITION_CHOICES = ['last', 'best'] as const;
export type PartitionChoice = (typeof PARTITION_CHOICES)[number];

/** The posterior of G(A), the share of null tests, and how far it can be trusted. */
export interface NullShare {
  readonly pi0: number;
  readonly pi0Interval: Interval;
  readonly convergence: Convergence;
  readonly traces: readonly Trace[];
}

/** At most `count` draws at even intervals, ending with the last. */
export function evenlyChosen<Draw>(draws: readonly Draw[], count: number): Draw[] {
  const thinning = Math.ceil(draws.length / count);
  return draws.filter((_, draw) => (draws.length - 1 - draw) % thinning === 0);
}
