type Rows = readonly (readonly number[])[];

/** Solves a small symmetric, positive definite system, which needs no pivoting. */
export function solvePositiveDefinite(matrix: Rows, right: readonly number[]): number[] {
  const size = right.length;
  const rows = matrix.map((row, i) => [...row, right[i]]);
  for (let pivot = 0; pivot < size; pivot++) {
    for (let i = 0; i < size; i++) {
      const factor = i === pivot ? 0 : rows[i][pivot] / rows[pivot][pivot];
      if (factor !== 0) for (let j = pivot; j <= size; j++) rows[i][j] -= factor * rows[pivot][j];
    }
  }
  return rows.map((row, i) => row[size] / row[i]);
}

/** The coefficients of the few, independent columns of `rows` that come nearest to `targets`. */
export function leastSquares(rows: Rows, targets: readonly number[]): number[] {
  const columns = rows[0].map((_, j) => rows.map((row) => row[j]));
  const dot = (a: readonly number[], b: readonly number[]): number =>
    a.reduce((sum, value, i) => sum + value * b[i], 0);
  return solvePositiveDefinite(
    columns.map((a) => columns.map((b) => dot(a, b))),
    columns.map((column) => dot(column, targets)),
  );
}
