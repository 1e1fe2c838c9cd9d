// The adaptive rule's barrier (Gang, Sun & Wang 2023).

/** No barrier admits a test that is more likely null than not, however much budget is left. */
export function highestBarrier(alpha: number): number {
  return Math.max(0.5, alpha);
}

/** The local fdr that follows the longest sorted prefix whose mean is at most α. Sorts in place. */
export function barrierOf(lfdrs: Float64Array, alpha: number): number {
  lfdrs.sort();
  let sum = 0;
  for (let i = 0; i < lfdrs.length; i++) {
    sum += lfdrs[i];
    if (sum > alpha * (i + 1)) return i === 0 ? alpha : Math.min(lfdrs[i], highestBarrier(alpha));
  }
  return lfdrs.length === 0 ? alpha : highestBarrier(alpha);
}
