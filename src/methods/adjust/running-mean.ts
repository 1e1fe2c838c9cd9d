import { countAtMost, sortedCopy } from '../../math/sorted.js';

/**
 * For each test, the mean local fdr of all the tests that are at least as convincing: the estimated
 * FDR of the shortest list that holds it (Sun & Cai 2007). Tied tests enter together.
 */
export function qValuesFromLfdr(lfdr: Float64Array): Float64Array {
  const sorted = sortedCopy(lfdr);
  let sum = 0;
  const means = sorted.map((value, i) => (sum += value) / (i + 1));
  return lfdr.map((value) => means[countAtMost(sorted, value) - 1]);
}
