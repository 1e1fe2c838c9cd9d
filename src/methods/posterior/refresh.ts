import { fitDpmm } from '../dpmm/fit.js';
import { nullShare, positiveFdr } from '../dpmm/summaries.js';
import { convergenceWarnings, type Trace } from '../mcmc/convergence.js';
import type { RunPlan } from '../mcmc/run.js';
import { pFromZ, type Alternative } from '../statistics.js';
import { disagreementWarnings } from './disagreement.js';
import type { PosteriorRecord } from './record.js';

/** Short, as most windows converge within two doublings. */
export const REFRESH_PLAN: RunPlan = { chains: 4, warmup: 100, iterations: 300, doublings: 4 };

export interface RefreshSettings {
  /** The calibrated p-value at which the positive FDR is reported. */
  readonly pfdrLevel: number;
}

/** A stream's latest observations, as scores in units of its calibrated null. */
export interface ScoreWindow {
  readonly stream: string;
  readonly seq: number;
  readonly folded: boolean;
  readonly alternative: Alternative;
  readonly null: PosteriorRecord['null'];
  readonly onlinePi0: number;
  readonly scores: Float64Array;
  readonly discoveries: readonly {
    readonly seq: number;
    readonly id: string;
    readonly z: number;
    readonly score: number;
  }[];
}

export interface RefreshTask {
  readonly window: ScoreWindow;
  readonly partition?: number;
  readonly settings: RefreshSettings;
  readonly seed: number | string;
}

export interface Refresh {
  readonly record: PosteriorRecord;
  readonly traces: readonly (Trace & { readonly method: 'dpmm' | 'bdp' })[];
}

/** Fits the mixtures to one window. The same task always gives the same record. */
export function refreshPosterior({ window, partition, settings, seed }: RefreshTask): Refresh {
  const { stream, seq, scores, onlinePi0 } = window;
  const ownSeed = JSON.stringify([String(seed), stream, seq]);
  const pOf = (score: number): number =>
    pFromZ(score, window.folded ? 'two-sided' : window.alternative);
  const betas = fitDpmm(scores.map(pOf), { seed: ownSeed, plan: REFRESH_PLAN });
  const pi0 = nullShare(betas.draws);
  const pfdr = positiveFdr(betas.draws, settings.pfdrLevel);
  const record: PosteriorRecord = {
    stream,
    ...(partition !== undefined && { partition }),
    seq,
    window: scores.length,
    null: window.null,
    pi0: pi0.mean,
    pi0Interval: pi0.interval,
    pfdr: pfdr.mean,
    pfdrInterval: pfdr.interval,
    pfdrLevel: settings.pfdrLevel,
    onlinePi0,
    gap: pi0.mean - onlinePi0,
    convergence: betas.convergence,
    discoveries: [],
    warnings: [
      ...disagreementWarnings(onlinePi0, pi0.interval),
      ...convergenceWarnings('beta mixture', betas.convergence),
    ],
  };
  return { record, traces: betas.traces.map((trace) => ({ ...trace, method: 'dpmm' })) };
}
