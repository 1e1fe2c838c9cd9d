// The follow-up experiment of Guindani, Müller & Zhang (2009, section 6.1).
import { normalCdf, normalTailQuantile } from '../../math/normal.js';
import type { Belief } from './belief.js';

export const DECISION_RULES = ['exact', 'approximate'] as const;
export type DecisionRule = (typeof DECISION_RULES)[number];

/** Costs are in units of one follow-up replicate: one more sample in each of the two groups. */
export interface FollowUpSettings {
  /** c₁: the worth of one confirmed hit. */
  readonly reward: number;
  /** c₂: the cost of setting up one follow-up, whatever its size. */
  readonly setupCost: number;
  /** α: the one-sided level of the confirming test. */
  readonly level: number;
  /** 1 − β: the power that the follow-up is sized for. */
  readonly power: number;
  /** ρ*: the share of a screen's effect that shows in the follow-up, where the platforms agree. */
  readonly correlation: number;
  /** p_ρ: the probability that the two platforms agree at all for a given test. */
  readonly agreement: number;
  /** The screen's replicates in each group, which turn a z into an effect on one sample. */
  readonly screenReplicates: number;
  /** The Bayes rule, or its approximation by a single statistic. */
  readonly rule: DecisionRule;
}

export const DEFAULT_FOLLOW_UP: FollowUpSettings = {
  reward: 100,
  setupCost: 10,
  level: 0.05,
  power: 0.8,
  correlation: 0.8,
  agreement: 0.9,
  screenReplicates: 2,
  rule: 'exact',
};

/** With fewer replicates than this a follow-up could not estimate its own noise. */
const SMALLEST_SAMPLE = 2;

export interface FollowUpPlan {
  /** Replicates in each group. */
  readonly sampleSize: number;
  /** The chance that the follow-up is significant. */
  readonly confirmation: number;
  /** The expected reward less both costs. */
  readonly expectedGain: number;
}

/** A z of 1 in the screen, in standard deviations of one sample. */
function effectPerZ({ screenReplicates }: FollowUpSettings): number {
  return Math.sqrt(2 / screenReplicates);
}

/** What a follow-up of a given size is worth. It tests for an effect of the sign of `direction`. */
export function valueFollowUp(
  belief: Belief,
  { sampleSize, direction }: { sampleSize: number; direction: number },
  settings: FollowUpSettings,
): FollowUpPlan {
  const { reward, setupCost, level, correlation, agreement } = settings;
  const scale = correlation * effectPerZ(settings) * Math.sqrt(sampleSize / 2);
  const shift = scale * Math.sign(direction) * belief.effect - normalTailQuantile(level);
  const power = normalCdf(shift / Math.hypot(1, scale * belief.effectSd));
  const confirmation = (1 - agreement) * level + agreement * power;
  return { sampleSize, confirmation, expectedGain: reward * confirmation - sampleSize - setupCost };
}

/** Sizes a follow-up for the effect less one standard deviation; none if that leaves nothing. */
export function planFollowUp(belief: Belief, settings: FollowUpSettings): FollowUpPlan | undefined {
  const { level, power, correlation, agreement } = settings;
  const cautious = (Math.abs(belief.effect) - belief.effectSd) * effectPerZ(settings);
  const quantiles = normalTailQuantile(level) + normalTailQuantile(1 - power);
  const needed = 2 * (quantiles / (agreement * correlation * cautious)) ** 2;
  if (!(cautious > 0 && Number.isFinite(needed))) return undefined;
  const sampleSize = Math.max(SMALLEST_SAMPLE, Math.ceil(needed));
  return valueFollowUp(belief, { sampleSize, direction: belief.effect }, settings);
}

/** The hits whose follow-up is expected to pay for itself, the greatest gain first. */
export function followUpList<Hit>(
  hits: readonly Hit[],
  beliefOf: (hit: Hit) => Belief,
  settings: FollowUpSettings,
): (FollowUpPlan & { readonly hit: Hit })[] {
  return hits
    .flatMap((hit) => {
      const plan = planFollowUp(beliefOf(hit), settings);
      return plan && plan.expectedGain > 0 ? [{ hit, ...plan }] : [];
    })
    .sort((a, b) => b.expectedGain - a.expectedGain);
}
