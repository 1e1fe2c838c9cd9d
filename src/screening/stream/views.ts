// What the rest of the program may see of a stream. Nothing here changes it.
import type { PosteriorWindow, StreamStatus } from '../results.js';
import type { ScreeningSettings } from '../settings.js';
import { distributionOf } from './calibrating.js';
import { isUnderBarrier } from './ledger.js';
import { oldestKept, recall } from './recent.js';
import type { StreamState } from './state.js';
import { phaseOf } from './trust.js';
import { standingWarnings } from './warnings.js';

export function statusOf(
  stream: StreamState,
  settings: ScreeningSettings,
  partition: number | undefined,
): StreamStatus {
  const { ledger } = stream;
  let undecided = 0;
  for (const { lfdr } of ledger.held) if (isUnderBarrier(ledger, settings, lfdr)) undecided++;
  const status = {
    stream: stream.name,
    observations: stream.seq,
    discoveries: ledger.discoveries,
    lateDiscoveries: ledger.lateDiscoveries,
    undecided,
    pi0: stream.model.average[0],
    estimatedFdr: ledger.lfdrSum / Math.max(1, ledger.discoveries),
    null: distributionOf(stream.null),
    nullChanges: stream.nullChanges,
    folded: stream.folded,
    phase: phaseOf(stream),
    warnings: standingWarnings(stream),
  };
  return partition === undefined ? status : { ...status, partition };
}

/** The kept values, each standardised by the null of its own time. */
export function recentScores({ recent, seq, pastNulls }: StreamState): Float64Array {
  const first = oldestKept(seq);
  let era = 0;
  return Float64Array.from(recall(recent, first, seq), (z, i) => {
    while (pastNulls[era + 1]?.from <= first + i) era++;
    return (z - pastNulls[era].mean) / pastNulls[era].sd;
  });
}

export function windowOf(stream: StreamState): PosteriorWindow {
  const scores = recentScores(stream);
  const first = oldestKept(stream.seq);
  return {
    stream: stream.name,
    seq: stream.seq,
    folded: stream.folded,
    alternative: stream.alternative,
    null: distributionOf(stream.null),
    onlinePi0: stream.model.average[0],
    scores,
    discoveries: stream.ledger.latest.map((discovery) => ({
      ...discovery,
      score: scores[discovery.seq - first] ?? discovery.score,
    })),
  };
}
