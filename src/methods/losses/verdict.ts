import type { Belief } from './belief.js';
import {
  planFollowUp,
  valueFollowUp,
  type FollowUpPlan,
  type FollowUpSettings,
} from './follow-up.js';
import { countGain, effectGain } from './gains.js';

export type Loss =
  | { readonly name: 'counts' | 'effect'; readonly falseCost: number }
  | { readonly name: 'follow-up'; readonly followUp: FollowUpSettings };

export interface Verdict {
  /** The gain that the rule expects from calling the test. It calls when this is positive. */
  readonly score: number;
  /** The gain that the full posterior expects from that call. */
  readonly gain: number;
  readonly plan?: FollowUpPlan;
}

/** The Bayes rule acts on the posterior itself; a single statistic acts on an approximate belief. */
export function verdictOn(loss: Loss, posterior: Belief, actedOn: Belief = posterior): Verdict {
  if (loss.name !== 'follow-up') {
    const gainOf = (belief: Belief): number =>
      loss.name === 'counts'
        ? countGain(belief.probability, loss.falseCost)
        : effectGain(belief, loss.falseCost);
    return { score: gainOf(actedOn), gain: gainOf(posterior) };
  }
  const plan = planFollowUp(actedOn, loss.followUp);
  if (!plan) return { score: -Infinity, gain: -Infinity };
  const design = { sampleSize: plan.sampleSize, direction: actedOn.effect };
  const { expectedGain } = valueFollowUp(posterior, design, loss.followUp);
  return { score: plan.expectedGain, gain: expectedGain, plan };
}
