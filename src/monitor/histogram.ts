import type { Histogram } from './views.js';

/** Values further out would squeeze the bulk into a few pixels, so they are only counted. */
const WIDEST_Z = 10;
const P_BINS = 40;

function histogram(values: ArrayLike<number>, from: number, to: number, bins: number): Histogram {
  const binWidth = (to - from) / bins;
  const counts = new Array<number>(bins).fill(0);
  let below = 0;
  let above = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < from) below++;
    else if (value > to) above++;
    else if (value <= to) counts[Math.min(bins - 1, Math.floor((value - from) / binWidth))]++;
  }
  return { from, binWidth, counts, below, above };
}

export function zHistogram(z: ArrayLike<number>, folded: boolean): Histogram {
  const values = Float64Array.from(z, folded ? Math.abs : Number)
    .filter((value) => !Number.isNaN(value))
    .sort();
  const quantile = (share: number): number => values[Math.floor(share * values.length)] ?? 0;
  const reach = Math.max(WIDEST_Z, 3 * (quantile(0.75) - quantile(0.25)));
  const least = Math.max(quantile(0.5) - reach, Math.min(-4, values[0] ?? 0));
  const greatest = Math.min(quantile(0.5) + reach, Math.max(4, values.at(-1) ?? 0));
  const bins = Math.round(Math.min(80, Math.max(16, 1.5 * Math.sqrt(values.length))));
  return histogram(values, folded ? 0 : Math.floor(least), Math.ceil(greatest), bins);
}

export function pHistogram(p: ArrayLike<number>): Histogram {
  return histogram(p, 0, 1, p.length < 10 * P_BINS ? P_BINS / 4 : P_BINS);
}
