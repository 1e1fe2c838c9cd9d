import type { Estimate } from '../mcmc/estimate.js';

/** The two models draw the line between a null and a very weak effect in different places. */
const MARGIN = 0.05;

/** The online model follows a burst of effects within about this many tests. */
const LATEST_TESTS = 1000;

const TOO_LOW =
  'The online model expects more effects than the recent tests show, so it may call too many: ' +
  'check the latest discoveries by their posterior probability.';
const TOO_HIGH =
  'The recent tests show more effects than the online model expects: they may be many and weak, ' +
  'or the null may be wider than its estimate. Check the histogram against the fitted null.';

/**
 * −1, 0 or 1 as the online π0 is below, near or above a posterior from `tests` observations. The
 * interval's lower end already allows for very weak effects, so it gets no margin of its own.
 */
function sideOf(onlinePi0: number, { mean, interval }: Estimate, tests: number): number {
  const margin = MARGIN + 0.5 / Math.sqrt(tests);
  if (onlinePi0 < Math.min(interval[0], mean - margin)) return -1;
  return onlinePi0 > interval[1] + margin ? 1 : 0;
}

/**
 * One warning if the online π0 and the posterior really differ, else none. A gap that mostly closes
 * when only the latest p-values are fitted is the online model keeping up with a change.
 */
export function disagreementWarnings(
  onlinePi0: number,
  { p, pi0 }: { p: Float64Array; pi0: Estimate },
  pi0Of: (p: Float64Array) => Estimate,
): { code: string; message: string }[] {
  const side = sideOf(onlinePi0, pi0, p.length);
  if (side === 0) return [];
  if (p.length > LATEST_TESTS) {
    const latest = pi0Of(p.subarray(-LATEST_TESTS));
    const gapLeft = (latest.mean - onlinePi0) / (pi0.mean - onlinePi0);
    if (gapLeft < 0.5 && sideOf(onlinePi0, latest, LATEST_TESTS) !== side) return [];
  }
  const [online, lower, upper] = [onlinePi0, ...pi0.interval].map((share) => share.toFixed(3));
  const message =
    `The online estimate of the null share, ${online}, is far from the posterior's interval of ` +
    `${lower} to ${upper}. ${side < 0 ? TOO_LOW : TOO_HIGH}`;
  return [{ code: 'posterior-disagrees', message }];
}
