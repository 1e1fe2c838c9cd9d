/** The tests that a rule rejects, and the errors that the posterior expects of it. */
export interface Rejections {
  readonly rejected: Uint8Array;
  readonly count: number;
  /** The expected false positives, as a share of the expected nulls. */
  readonly falsePositiveProportion: number;
  /** The expected false negatives, as a share of the expected effects. */
  readonly falseNegativeProportion: number;
  /** The expected share of nulls among the rejected. */
  readonly realisedFdr: number;
  /** The expected share of effects among the others. */
  readonly realisedFnr: number;
}

const shareOf = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);

function measure(probability: Float64Array, rejected: Uint8Array): Rejections {
  let [count, found, missed] = [0, 0, 0];
  probability.forEach((chance, test) => {
    count += rejected[test];
    if (rejected[test]) found += chance;
    else missed += chance;
  });
  return {
    rejected,
    count,
    falsePositiveProportion: shareOf(count - found, probability.length - found - missed),
    falseNegativeProportion: shareOf(missed, found + missed),
    realisedFdr: shareOf(count - found, count),
    realisedFnr: shareOf(missed, probability.length - count),
  };
}

/** Rejects each test that is more likely an effect than not. */
export function bayesRule(probability: Float64Array): Rejections {
  return measure(probability, new Uint8Array(probability.map((chance) => Number(chance > 0.5))));
}

/**
 * Rejects the `count` tests with the greatest `strength`, of which the probability is an increasing
 * function. Tests tied across the cut are all kept, as only their order in the file could part them.
 */
export function countRule(
  probability: Float64Array,
  strength: Float64Array,
  count: number,
): Rejections {
  const strongestKept = strength.toSorted()[strength.length - count - 1] ?? -Infinity;
  return measure(probability, new Uint8Array(strength.map((own) => Number(own > strongestKept))));
}
