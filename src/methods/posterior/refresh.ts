import { fitScorePosterior } from '../bdp/score-posterior.js';
import { fitDpmm, type DpmmFit } from '../dpmm/fit.js';
import { nullShare, positiveFdr } from '../dpmm/summaries.js';
import type { FollowUpSettings } from '../losses/follow-up.js';
import { convergenceWarnings, type Convergence, type Trace } from '../mcmc/convergence.js';
import type { Estimate } from '../mcmc/estimate.js';
import type { RunPlan } from '../mcmc/run.js';
import { pFromZ, type Alternative } from '../statistics.js';
import { disagreementWarnings } from './disagreement.js';
import { listFollowUps, rankDiscoveries, type ScoredDiscovery } from './ranking.js';
import type { PosteriorRecord } from './record.js';

/** Gives most windows several hundred effective draws, which the ends of an interval need. */
export const REFRESH_PLAN: RunPlan = { chains: 4, warmup: 100, iterations: 1200, doublings: 2 };

/** A real null is never quite normal, and a point null would count its flaws as tiny effects. */
const NULL_WIDTH = 0.5;

const ROUGH = 'Treat this refresh as rough; no decision depends on it.';

export interface RefreshSettings {
  /** The calibrated p-value at which the positive FDR is reported. */
  readonly pfdrLevel: number;
  /** With these costs, each record lists the discoveries that are worth confirming. */
  readonly followUp?: FollowUpSettings;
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
  readonly discoveries: readonly ScoredDiscovery[];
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

interface BetaSummary {
  readonly pi0: Estimate;
  readonly pfdr: Estimate;
  readonly convergence: Convergence;
  readonly traces: readonly Trace[];
  readonly warnings: PosteriorRecord['warnings'];
}

function summariseBetas(window: ScoreWindow, pfdrLevel: number, seed: string): BetaSummary {
  const fit = (p: Float64Array): DpmmFit => fitDpmm(p, { seed, plan: REFRESH_PLAN });
  const pValues = (side: Alternative): Float64Array =>
    window.scores.map((score) => pFromZ(score, side));
  // Like the online π0, this one counts the effects on both sides, even if only one is called.
  const p = pValues('two-sided');
  const bothSides = fit(p);
  const isOneSided = !window.folded && window.alternative !== 'two-sided';
  const calledSide = isOneSided ? fit(pValues(window.alternative)) : bothSides;
  const pi0 = nullShare(bothSides.draws);
  const { convergence } = bothSides.convergence.converged ? calledSide : bothSides;
  const warnings = [
    ...disagreementWarnings(window.onlinePi0, { p, pi0 }, (part) => nullShare(fit(part).draws)),
    ...convergenceWarnings('beta mixture', convergence, ROUGH),
  ];
  const pfdr = positiveFdr(calledSide.draws, pfdrLevel);
  return { pi0, pfdr, convergence, traces: bothSides.traces, warnings };
}

/** Fits the mixtures to one window. The same task always gives the same record. */
export function refreshPosterior({ window, partition, settings, seed }: RefreshTask): Refresh {
  const { stream, seq, scores, folded, onlinePi0, discoveries } = window;
  const ownSeed = JSON.stringify([String(seed), stream, seq]);
  const { pi0, pfdr, ...betas } = summariseBetas(window, settings.pfdrLevel, ownSeed);
  // Unsigned statistics need the mixture of effects only to rank their discoveries.
  const bdp =
    folded && discoveries.length === 0
      ? undefined
      : fitScorePosterior(scores, { seed: ownSeed, folded, nullWidth: NULL_WIDTH });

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
    ...(bdp && {
      bdp: { pi0: bdp.pi0, pi0Interval: bdp.pi0Interval, convergence: bdp.convergence },
    }),
    discoveries: bdp ? rankDiscoveries(discoveries, bdp) : [],
    ...(settings.followUp && {
      followUp: bdp ? listFollowUps(discoveries, bdp, settings.followUp) : [],
    }),
    warnings: [
      ...betas.warnings,
      ...(bdp ? convergenceWarnings('BDP', bdp.convergence, ROUGH) : []),
    ],
  };
  const traces = [
    ...betas.traces.map((trace) => ({ ...trace, method: 'dpmm' as const })),
    ...(bdp?.traces ?? []).map((trace) => ({ ...trace, method: 'bdp' as const })),
  ];
  return { record, traces };
}
