import gammaln from '@stdlib/math-base-special-gammaln';

export const logGamma: (x: number) => number = gammaln;

/** log Γ(x) less Stirling's approximation, for x ≥ 100. */
function stirlingRemainder(x: number): number {
  const inverseSquare = 1 / (x * x);
  return (1 / 12 - inverseSquare * (1 / 360 - inverseSquare / 1260)) / x;
}

export function logBeta(a: number, b: number): number {
  const small = Math.min(a, b);
  const large = Math.max(a, b);
  if (large < 100) return gammaln(a) + gammaln(b) - gammaln(a + b);
  // Subtracting two huge log gammas would cancel most of their digits.
  const logRatio =
    small -
    (large - 0.5) * Math.log1p(small / large) -
    small * Math.log(a + b) +
    stirlingRemainder(large) -
    stirlingRemainder(a + b);
  return gammaln(small) + logRatio;
}
