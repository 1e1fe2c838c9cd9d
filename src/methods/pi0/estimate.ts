/** The estimated share of true nulls. An estimator adds the figures that it was derived from. */
export interface Pi0Estimate {
  readonly pi0: number;
}

/** No sample shows that there are no nulls at all, so an estimate is at least one test's share. */
export function boundedPi0(estimate: number, tests: number): number {
  return Math.min(1, Math.max(1 / tests, estimate));
}
