// With no true effects every discovery is false, so the FDR is the chance of making any. A plug-in
// local fdr does not bound that chance on a long stream; these two tests stand before the first.

const SPENDING_OFFSET = 100;
/** The null's tails may be this much heavier than fitted without counting as evidence. */
const TAIL_ALLOWANCE = 1.5;

/** The p-value at which test `seq` proves an effect alone. These sum to under α/3 over all time. */
export function spendingLevel(alpha: number, seq: number): number {
  const time = seq + SPENDING_OFFSET;
  return ((alpha / 3) * Math.log(SPENDING_OFFSET)) / (time * Math.log(time) ** 2);
}

/**
 * Whether the smallest of `tests` p-values are together too many for chance: Berk and Jones's
 * statistic, against a bound that grows with the number of looks. Sorts in place.
 */
export function tailExceedsChance(
  smallest: Float64Array,
  tests: number,
  alpha: number,
  clustering: number,
): boolean {
  const bound = clustering * Math.log((4 * Math.log(tests + SPENDING_OFFSET)) / alpha);
  return smallest.sort().some((p, index) => {
    const count = index + 1;
    const expected = TAIL_ALLOWANCE * tests * p;
    return (
      count > Math.max(1, expected) && count * Math.log(count / expected) - count + expected > bound
    );
  });
}
