import { power } from '../../math/power.js';

/** A decreasing sequence γ(1), γ(2), … that sums to 1. */
export type SpendingSequence = (j: number) => number;

const TABLE_SIZE = 1 << 17;

function tabulated(formula: SpendingSequence): SpendingSequence {
  let table: Float64Array | undefined;
  return (j) => {
    if (j >= TABLE_SIZE) return formula(j);
    table ??= new Float64Array(TABLE_SIZE);
    return (table[j] ||= formula(j));
  };
}

/** For LOND and LORD++ (Javanmard & Montanari 2018). */
export const logarithmicSpending: SpendingSequence = tabulated(
  (j) => (0.07720838 * Math.log(Math.max(j, 2))) / (j * Math.exp(Math.sqrt(Math.log(j)))),
);

/** For SAFFRON and ADDIS (Ramdas et al. 2018). */
export const powerSpending: SpendingSequence = tabulated((j) => 0.4374901658 / power(j, 1.6));
