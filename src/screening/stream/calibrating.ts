// When a stream's null is fitted, and what a fit changes. Both depend on counts alone.
import {
  differ,
  isClose,
  scoreOf,
  THEORETICAL_NULL,
  type NullEstimate,
} from '../../methods/null-fit/estimate.js';
import { nullShare } from '../../methods/recursion/local-fdr.js';
import {
  createOnlineModel,
  INITIAL_MIXTURE,
  updateModel,
  withRate,
} from '../../methods/recursion/online-model.js';
import type {
  AcceptedCalibration,
  Calibration,
  Finding,
  RejectedCalibration,
} from '../calibration/task.js';
import type { NullDistribution } from '../results.js';
import { isStronglyCorrelated } from '../watch/dependence.js';
import { hasWholeRuns } from '../watch/order-watch.js';
import { oldestKept, recall, WINDOW } from './recent.js';
import { abandonRegime } from './regimes.js';
import { FIRST_FIT, type Context, type PendingFit, type StreamState } from './state.js';
import { phaseOf, SETTLED } from './trust.js';
import { assumedNullMessage, rejectedFitMessage, warn } from './warnings.js';

/** A regime is fitted each time its age doubles (after a change, grows by half), and this often. */
const MAX_INTERVAL = 2048;
const DOUBLING_AGE = 256;
/** The observations that a worker has for a fit of a settled regime, before the stream waits. */
const SETTLED_DELAY = 1024;
/** A new regime's recursion weighs its precedent as at most this many observations. */
const PRECEDENT_WEIGHT = 4000;
/** From this age on, a first regime's recursion runs again only if its null moves. */
const RELEARNING_AGE = 256;
/** After a rejected fit of this many values, fitting starts afresh so that a recovery is seen. */
const RETRY_SIZE = 256;
const WIDE_SD = 1.25;
const BARREN_SHARE = 0.001;
const MIN_FOR_WIDTH = 256;
/** Smaller fits are too noisy to warn of, and after a change may hold just a run of true hits. */
const MIN_FOR_WARNINGS = 32;
const MIN_FOR_WARNINGS_AFTER_CHANGE = 256;

export function distributionOf({ mean, sd }: NullDistribution): NullDistribution {
  return { mean, sd };
}

/** The first and last observation that a fit may use: of sorted input, whole runs only. */
function fairSample({ regime, order, seq }: StreamState): [number, number] | undefined {
  const first = Math.max(regime.start, oldestKept(seq));
  if (!order.sorted) return [first, seq];
  const starts = order.runStarts.filter((start) => start >= first);
  if (!hasWholeRuns(order, seq) || starts.length < 2) return undefined;
  return [starts[0], starts[starts.length - 1] - 1];
}

export function requestFit(stream: StreamState, context: Context): void {
  const { regime, seq } = stream;
  const sample = fairSample(stream);
  if (sample === undefined) {
    regime.nextFitAt = seq + FIRST_FIT;
    return;
  }
  const values = recall(stream.recent, ...sample);
  const age = seq - regime.start + 1;
  const settled = regime.fitted >= SETTLED;
  const interval = Math.min(MAX_INTERVAL, age < DOUBLING_AGE || !regime.precedent ? age : age >> 1);
  const delay = settled ? SETTLED_DELAY : Math.min(SETTLED_DELAY, age >> 3);
  const precedent = age < WINDOW ? regime.precedent : undefined;
  regime.nextFitAt = seq + Math.max(interval, delay + 1);
  stream.pending = {
    first: sample[0],
    size: values.length,
    dueAt: seq + delay + 1,
    result: undefined,
  };
  context.startFit(stream.pending, {
    values,
    folded: stream.folded,
    theoretical: !stream.empirical,
    inflation: stream.dependence.inflation,
    horizon: delay + interval / 2,
    previous: precedent && { null: precedent.null, unchanged: precedent.unchanged.null },
    effects: settled
      ? undefined
      : {
          mixture: precedent?.mixture ?? INITIAL_MIXTURE,
          unchanged: precedent?.unchanged.rate ?? 0,
        },
  });
}

/** Runs the recursion over a young regime again, under its better null and from its fitted rate. */
function relearn(stream: StreamState, { first, size }: PendingFit, rate: number): void {
  const { precedent } = stream.regime;
  const model = createOnlineModel(
    withRate(precedent?.mixture ?? INITIAL_MIXTURE, rate),
    Math.min(precedent?.count ?? 0, PRECEDENT_WEIGHT),
  );
  const last = stream.order.sorted ? first + size - 1 : stream.seq - 1;
  const values = recall(stream.recent, Math.max(first, oldestKept(stream.seq - 1)), last);
  // A prime stride above the window visits every value once, and mixes sorted runs.
  for (let i = 0; i < values.length; i++) {
    updateModel(model, scoreOf(values[(i * 104_729) % values.length], stream.null), stream.folded);
  }
  stream.model = model;
}

function reportChange(stream: StreamState, { events }: Context, since: number): void {
  const { name, seq, reportedNull, null: now } = stream;
  if (reportedNull && differ(now, reportedNull)) {
    const [from, to] = [reportedNull, now].map(distributionOf);
    events.push({ type: 'null-change', stream: name, seq, since, from, to });
    stream.nullChanges++;
    stream.reportedNull = now;
  } else if (!reportedNull || now.df > 1.2 * reportedNull.df) stream.reportedNull = now;
}

function checkAssumedNull(stream: StreamState, context: Context, fitted: NullEstimate): void {
  const assumed = !stream.empirical || stream.investor !== undefined;
  if (assumed && differ(fitted, THEORETICAL_NULL)) {
    warn(stream, context, 'null-misfit', assumedNullMessage(fitted));
  }
}

/** A user who gets almost nothing from a wide null should hear why. */
function checkWidth(stream: StreamState, context: Context): void {
  const { regime, ledger, seq, investor } = stream;
  const barren = ledger.discoveries < BARREN_SHARE * seq;
  if (!investor && regime.fitted >= MIN_FOR_WIDTH && stream.null.sd > WIDE_SD && barren) {
    warn(stream, context, 'wide-null');
  }
}

function warnable(
  { regime }: StreamState,
  { size }: PendingFit,
  fit: Calibration,
): readonly Finding[] {
  return size >= (regime.precedent ? MIN_FOR_WARNINGS_AFTER_CHANGE : MIN_FOR_WARNINGS)
    ? fit.findings
    : [];
}

function accept(
  stream: StreamState,
  context: Context,
  pending: PendingFit,
  fit: AcceptedCalibration,
): void {
  const { regime, name, seq } = stream;
  const young = fit.rate !== undefined;
  const from = young ? regime.start : seq;
  const keptUp =
    !regime.precedent && regime.fitted >= RELEARNING_AGE && isClose(stream.null, fit.null);
  stream.null = fit.null;
  if (young && !keptUp && pending.size > FIRST_FIT) relearn(stream, pending, fit.rate);
  const pi0 = nullShare(stream.model.average, stream);
  stream.eras = stream.eras
    .filter((past, i, all) => past.from < from && (all[i + 1]?.from ?? seq) > oldestKept(seq))
    .concat({ from, pi0, ...distributionOf(fit.null) });
  regime.fitted = pending.size;
  regime.rejectedSpread = undefined;
  for (const code of warnable(stream, pending, fit)) warn(stream, context, code);
  if (phaseOf(stream) !== 'calibrated') return;

  if (regime.baseline === undefined) stream.chart.midStep = stream.order.sorted;
  regime.baseline = fit.baseline;
  if (regime.testsBatch && fit.unchanged < 0.5) {
    stream.batches.changes++;
    regime.testsBatch = false;
  }
  checkAssumedNull(stream, context, fit.fitted);
  checkWidth(stream, context);
  reportChange(stream, context, pending.first);
  context.events.push({
    type: 'calibration',
    stream: name,
    seq,
    null: distributionOf(fit.null),
    pi0,
  });
}

function refuse(
  stream: StreamState,
  context: Context,
  pending: PendingFit,
  fit: RejectedCalibration,
): void {
  const { name, seq, regime } = stream;
  if (regime.rejectedSpread === undefined) {
    context.events.push({ type: 'fit-rejected', stream: name, seq, reason: fit.reason });
  }
  regime.rejectedSpread = fit.spread;
  regime.baseline = undefined;
  for (const code of warnable(stream, pending, fit)) {
    warn(
      stream,
      context,
      code,
      code === 'null-misfit' ? rejectedFitMessage(fit.reason) : undefined,
    );
  }
  if (pending.size < RETRY_SIZE) return;
  // A filter is easier to see in more values, and its end shows in the first that passes it.
  if (fit.findings.includes('filtered')) regime.tainted = true;
  else abandonRegime(stream, true);
}

/** Puts a finished fit into effect, unless it is absurd: then the last good model stays. */
export function adoptFit(stream: StreamState, context: Context, pending: PendingFit): void {
  const fit = pending.result;
  if (fit === undefined) throw new Error('A calibration fell due before it had finished.');
  stream.pending = undefined;
  if (isStronglyCorrelated(stream.dependence)) warn(stream, context, 'correlated');
  if (!fit.accepted) refuse(stream, context, pending, fit);
  else if (stream.regime.tainted) abandonRegime(stream, false);
  else accept(stream, context, pending, fit);
}
