// LOND, LORD++, SAFFRON and ADDIS, with the default constants of the R package onlineFDR.
import { logarithmicSpending, powerSpending, type SpendingSequence } from './spending-sequences.js';

export type InvestingRule = 'lond' | 'lord' | 'saffron' | 'addis';

interface Procedure {
  readonly spending: SpendingSequence;
  /** The initial wealth, as a share of α. */
  readonly initial: number;
  /** A test advances the clock if its p lies in (lambda, tau]. */
  readonly lambda: number;
  readonly tau: number;
  readonly scale: number;
  readonly cap: number;
}

const EVERY_TEST = { spending: logarithmicSpending, lambda: -1, tau: 1, scale: 1, cap: 1 };
const PROCEDURES: Record<InvestingRule, Procedure> = {
  lond: { ...EVERY_TEST, initial: 1 },
  lord: { ...EVERY_TEST, initial: 0.1 },
  saffron: { spending: powerSpending, initial: 0.5, lambda: 0.5, tau: 1, scale: 0.5, cap: 0.5 },
  addis: { spending: powerSpending, initial: 0.5, lambda: 0.25, tau: 0.5, scale: 0.25, cap: 0.25 },
};

/** The latest deposits are kept exactly. */
export const EXACT_DEPOSITS = 2048;
/** Older ones are merged when their ages are within this share of each other. */
const MERGE_SPAN = 1 / 64;
const MERGE_EVERY = 256;

export interface Investor {
  clock: number;
  rejections: number;
  /** The wealth earned at each reading of the clock, oldest first, as shares of α. */
  times: number[];
  deposits: number[];
  /** No level exceeds this before the next rejection, which spares most tests the sum. */
  ceiling: number;
}

export function createInvestor(rule: InvestingRule): Investor {
  return { clock: 0, rejections: 0, times: [0], deposits: [PROCEDURES[rule].initial], ceiling: 1 };
}

/** The level of the next test. */
export function nextLevel(rule: InvestingRule, investor: Investor, alpha: number): number {
  const { spending, scale, cap } = PROCEDURES[rule];
  const { clock, times, deposits } = investor;
  let wealth = 0;
  for (let i = 0; i < times.length; i++) wealth += deposits[i] * spending(1 + clock - times[i]);
  investor.ceiling = Math.min(cap, scale * alpha * wealth);
  return investor.ceiling;
}

export function recordTest(
  rule: InvestingRule,
  investor: Investor,
  p: number,
  rejected: boolean,
): void {
  const { initial, lambda, tau } = PROCEDURES[rule];
  if (p > lambda && p <= tau) investor.clock++;
  if (!rejected) return;
  investor.rejections++;
  investor.ceiling = 1;
  // LOND spends every reward on the schedule that began with the stream.
  const time = rule === 'lond' ? 0 : investor.clock;
  const reward = rule !== 'lond' && investor.rejections === 1 ? 1 - initial : 1;
  const last = investor.times.length - 1;
  if (investor.times[last] === time) {
    investor.deposits[last] += reward;
    return;
  }
  investor.times.push(time);
  investor.deposits.push(reward);
  if (last > EXACT_DEPOSITS && last % MERGE_EVERY === 0) mergeOldDeposits(investor);
}

/** A merged deposit takes the older time. Spending falls with age, so no level ever rises. */
function mergeOldDeposits(investor: Investor): void {
  const { clock, times, deposits } = investor;
  const firstExact = times.length - EXACT_DEPOSITS;
  let kept = 1;
  for (let i = 1; i < times.length; i++) {
    // The span is measured to the next deposit, as this one may itself be a merger.
    if (i < firstExact && times[i + 1] - times[kept - 1] <= MERGE_SPAN * (clock - times[i + 1])) {
      deposits[kept - 1] += deposits[i];
    } else {
      times[kept] = times[i];
      deposits[kept++] = deposits[i];
    }
  }
  times.length = deposits.length = kept;
}
