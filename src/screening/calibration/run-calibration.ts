import { followDrift } from '../../methods/null-fit/drift.js';
import {
  blend,
  PRIOR_NULL,
  scoreOf,
  THEORETICAL_NULL,
  type NullEstimate,
} from '../../methods/null-fit/estimate.js';
import { fitGapMixture, type GapFit } from '../../methods/null-fit/gap-mixture.js';
import { centreMisfits } from '../../methods/null-fit/goodness.js';
import { buildHistogram, type Histogram } from '../../methods/null-fit/histogram.js';
import { estimateRate } from '../../methods/recursion/effect-rate.js';
import { baselineOf } from '../watch/change-chart.js';
import {
  looksFiltered,
  PILE_UP_RADIUS,
  pilesUp,
  quantile,
  sortedSubsample,
  tieRate,
} from './sample-checks.js';
import type { Calibration, CalibrationTask, Finding } from './task.js';

/** The median of |Z| for a standard normal Z. */
const MEDIAN_SIZE = 0.6745;
/** Telling nulls from effects costs about half of the information in the nulls. */
const EFFICIENCY = Number(process.env.EFF ?? 0.5);
/** Ties as common as among 125 equally likely values. */
const DISCRETE_TIE_RATE = 0.008;
/** A null of the wrong shape is given tails as heavy as Student's t on these df. */
const MISFIT_DF = 30;
const WIDE_SD = 1.4;
const MIN_FOR_DRIFT = 1000;
/** A change moves the mean by about half an sd, and the sd by a third: a prior worth 4 values. */
const CHANGE_DF = 4;

function robustStart(sorted: Float32Array, folded: boolean): { mean: number; sd: number } {
  const mean = folded ? 0 : quantile(sorted, 0.5);
  const deviations = sorted.map((z) => Math.abs(z - mean)).sort();
  const weight = sorted.length / (sorted.length + 4);
  return { mean, sd: weight * (quantile(deviations, 0.5) / MEDIAN_SIZE) + (1 - weight) };
}

function absurdity({ mean, sd, nullShare }: GapFit): string | undefined {
  if (!Number.isFinite(mean + sd + nullShare)) return 'the fit failed';
  if (Math.abs(mean) > 3) return `the values centre on z = ${mean.toFixed(1)}`;
  if (sd < 0.25 || sd > 4) return `the values have a spread of ${sd.toPrecision(2)}`;
  if (nullShare < 0.3) return `only ${Math.round(100 * nullShare)}% of the values look null`;
  return undefined;
}

/** Weighs "the old null, with other effects" against "a new null", by Laplace's approximation. */
function chanceUnchanged(
  histogram: Histogram,
  fit: GapFit,
  df: number,
  { previous, inflation }: CalibrationTask,
): number {
  if (!previous) return 0;
  const kept = fitGapMixture(histogram, { start: previous.null, fixed: true, inflation });
  // The old null is itself only an estimate, which weakens the evidence against it.
  const sharpness = previous.null.df / (previous.null.df + df);
  const gain = (sharpness * Math.max(0, fit.logLikelihood - kept.logLikelihood)) / inflation;
  const bayesFactor = Math.exp(gain) / (1 + (sharpness * df) / CHANGE_DF);
  return previous.unchanged / (previous.unchanged + (1 - previous.unchanged) * bayesFactor);
}

/** A sample that is not normal at its centre says little about a narrow null's tails. */
function withMargin(estimate: NullEstimate, findings: readonly Finding[]): NullEstimate {
  const misfit = findings.includes('null-misfit');
  if (!misfit && !findings.includes('discrete') && !findings.includes('pile-up')) return estimate;
  const df = misfit ? Math.min(estimate.df, MISFIT_DF) : estimate.df;
  return { mean: estimate.mean, sd: Math.max(1, estimate.sd), df };
}

/** Fits the null to a stream's latest values, and checks that the fit can be believed. */
export function runCalibration(task: CalibrationTask): Calibration {
  const { folded, inflation, previous, effects } = task;
  const findings: Finding[] = [];
  const reject = (reason: string): Calibration => {
    const spread = quantile(sortedSubsample(task.values.map(Math.abs)), 0.5) / MEDIAN_SIZE;
    return { accepted: false, reason, spread, findings };
  };

  let { values } = task;
  let sorted = sortedSubsample(values);
  if (tieRate(sorted) > DISCRETE_TIE_RATE) findings.push('discrete');
  if (pilesUp(sorted)) {
    findings.push('pile-up');
    values = values.filter((z) => Math.abs(z) >= PILE_UP_RADIUS);
    if (values.length === 0) return reject('every p-value is 1');
    sorted = sortedSubsample(values);
  } else if (looksFiltered(sorted)) {
    findings.push('filtered');
    return reject('no value lies near zero');
  }

  const start = robustStart(sorted, folded);
  const histogram = buildHistogram(values, start.mean, start.sd, folded);
  const fit = fitGapMixture(histogram, { start, fixed: false, inflation });
  const reason = absurdity(fit);
  if (reason !== undefined && !task.theoretical) {
    findings.push('null-misfit');
    return reject(reason);
  }
  if (findings.length === 0 && centreMisfits(histogram, fit, (folded ? 0.5 : 1) * inflation)) {
    findings.push('null-misfit');
  }

  const df = (EFFICIENCY * values.length * fit.nullShare) / inflation;
  const fitted = { mean: fit.mean, sd: fit.sd, df: PRIOR_NULL.df + df };
  if (findings.length === 0 && !task.theoretical && fit.sd * (1 - 2 / Math.sqrt(df)) > WIDE_SD) {
    findings.push('wide-null');
  }
  const unchanged = task.theoretical ? 1 : chanceUnchanged(histogram, fit, df, task);
  const centred = task.theoretical
    ? THEORETICAL_NULL
    : withMargin(previous ? blend(fitted, previous.null, unchanged) : fitted, findings);
  const drifts = !task.theoretical && values.length >= MIN_FOR_DRIFT;
  const time = 0.5 + task.horizon / values.length;
  return {
    accepted: true,
    null: drifts
      ? withMargin(followDrift(histogram, fit, centred, time, inflation), findings)
      : centred,
    fitted,
    unchanged,
    rate:
      effects &&
      estimateRate(
        histogram,
        (z) => scoreOf(z, centred),
        effects.mixture,
        effects.unchanged,
        inflation,
      ),
    baseline: baselineOf(task.values, centred),
    findings,
  };
}
