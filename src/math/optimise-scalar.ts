const GOLDEN = (Math.sqrt(5) - 1) / 2;

export interface ScalarMinimum {
  readonly x: number;
  readonly value: number;
}

/** The minimum of a function with one trough in [lower, upper], by golden section. */
export function minimiseScalar(
  f: (x: number) => number,
  lower: number,
  upper: number,
  tolerance: number = 1e-8,
): ScalarMinimum {
  const at = (x: number): ScalarMinimum => ({ x, value: f(x) });
  let left = at(upper - GOLDEN * (upper - lower));
  let right = at(lower + GOLDEN * (upper - lower));
  while (upper - lower > tolerance && left.x < right.x) {
    if (left.value <= right.value) {
      upper = right.x;
      right = left;
      left = at(upper - GOLDEN * (upper - lower));
    } else {
      lower = left.x;
      left = right;
      right = at(lower + GOLDEN * (upper - lower));
    }
  }
  return left.value <= right.value ? left : right;
}
