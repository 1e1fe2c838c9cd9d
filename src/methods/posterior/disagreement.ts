import type { Interval } from '../mcmc/estimate.js';

/**
 * The two models draw the line between a null and a very weak effect in different places, and the
 * online estimate has an error of its own. So it may lie this far outside the interval.
 */
const MARGIN = 0.05;

/** One warning if the online π0 and the posterior really differ, else none. */
export function disagreementWarnings(
  onlinePi0: number,
  [lower, upper]: Interval,
): { code: string; message: string }[] {
  if (onlinePi0 >= lower - MARGIN && onlinePi0 <= upper + MARGIN) return [];
  const advice =
    onlinePi0 < lower
      ? 'The online model expects more effects than the recent tests show, so it may call too many: ' +
        'confirm the latest discoveries by their posterior probability.'
      : 'The recent tests show more effects than the online model expects: there may be many weak ' +
        'effects, a burst of them, or a null that has moved. Check the histogram against the null.';
  const message =
    `The online estimate of the null share, ${onlinePi0.toFixed(3)}, is far from the posterior's ` +
    `interval of ${lower.toFixed(3)} to ${upper.toFixed(3)}. ${advice}`;
  return [{ code: 'posterior-disagrees', message }];
}
