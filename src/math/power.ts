// The last bit of `**` differs between versions of Node, and so would decisions. These do not.

/** For a positive base. */
export function power(base: number, exponent: number): number {
  return Math.exp(exponent * Math.log(base));
}

/** Through the first that underflows. */
const MOST_DIGITS = 324;
let inverses: number[] | undefined;

/** 10^−size, for a size from 0 up. A whole size gives the double that its decimal is read as. */
export function inversePowerOfTen(size: number): number {
  if (size >= MOST_DIGITS) return 0;
  inverses ??= Array.from({ length: MOST_DIGITS }, (_, digits) => Number(`1e-${digits}`));
  const whole = Math.floor(size);
  return inverses[whole] * Math.exp((whole - size) * Math.LN10);
}
