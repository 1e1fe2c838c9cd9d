/** Central differences. */
export function numericalGradient(f: (x: Float64Array) => number, x: Float64Array, step = 1e-5) {
  return x.map(
    (value, i) => (f(x.with(i, value + step)) - f(x.with(i, value - step))) / (2 * step),
  );
}
