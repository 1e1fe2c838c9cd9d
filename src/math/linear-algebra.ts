// The symmetric eigenproblem, after Golub & Van Loan (Matrix Computations, section 8.3).

export interface Eigensystem {
  readonly values: Float64Array;
  /** Orthonormal, one for each value. */
  readonly vectors: readonly Float64Array[];
}

const MAX_STEPS_PER_VALUE = 60;

export function dot(a: Float64Array, b: Float64Array, from: number = 0): number {
  let sum = 0;
  for (let i = from; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** target += factor · source. */
export function addScaled(
  target: Float64Array,
  factor: number,
  source: Float64Array,
  from: number = 0,
): void {
  for (let i = from; i < target.length; i++) target[i] += factor * source[i];
}

/** Turns a row's tail into a unit Householder vector. Returns the entry that the tail reflects to. */
function makeReflector(row: Float64Array, from: number): number {
  const image = (row[from] < 0 ? 1 : -1) * Math.sqrt(dot(row, row, from));
  row[from] -= image;
  const length = Math.sqrt(dot(row, row, from));
  for (let i = from; i < row.length; i++) row[i] = length > 1e-150 ? row[i] / length : 0;
  return image;
}

/** Reduces `rows` in place. In the basis `vectors` the matrix has only `values` and `beside`. */
function tridiagonalise(rows: Float64Array[]): Eigensystem & { beside: Float64Array } {
  const size = rows.length;
  const beside = new Float64Array(size);
  const update = new Float64Array(size);
  for (let k = 0; k + 1 < size; k++) {
    const [reflector, from] = [rows[k], k + 1];
    beside[k] = makeReflector(reflector, from);
    for (let i = from; i < size; i++) update[i] = 2 * dot(rows[i], reflector, from);
    addScaled(update, -dot(update, reflector, from), reflector, from);
    for (let i = from; i < size; i++) {
      addScaled(rows[i], -reflector[i], update, from);
      addScaled(rows[i], -update[i], reflector, from);
    }
  }
  const vectors = rows.map((_, i) => new Float64Array(size).fill(1, i, i + 1));
  for (let k = size - 2; k >= 0; k--) {
    for (let i = k + 1; i < size; i++) {
      addScaled(vectors[i], -2 * dot(vectors[i], rows[k], k + 1), rows[k], k + 1);
    }
  }
  return { values: Float64Array.from(rows, (row, i) => row[i]), beside, vectors };
}

function rotate(a: Float64Array, b: Float64Array, cos: number, sin: number): void {
  for (let i = 0; i < a.length; i++) {
    const old = a[i];
    a[i] = cos * old + sin * b[i];
    b[i] = cos * b[i] - sin * old;
  }
}

/** One implicit QR step with Wilkinson's shift, on the block from `first` to `last`. */
function qrStep(system: Eigensystem & { beside: Float64Array }, first: number, last: number): void {
  const { values, beside, vectors } = system;
  const half = (values[last - 1] - values[last]) / 2;
  const root = (half < 0 ? -1 : 1) * Math.hypot(half, beside[last - 1]);
  let lead = values[first] - values[last] + beside[last - 1] ** 2 / (half + root);
  let bulge = beside[first];
  for (let k = first; k < last; k++) {
    const length = Math.hypot(lead, bulge);
    const [cos, sin] = length === 0 ? [1, 0] : [lead / length, bulge / length];
    if (k > first) beside[k - 1] = length;
    const mixed = sin * (values[k + 1] - values[k]) + 2 * cos * beside[k];
    values[k] += sin * mixed;
    values[k + 1] -= sin * mixed;
    lead = beside[k] = cos * mixed - beside[k];
    if (k + 1 < last) {
      bulge = sin * beside[k + 1];
      beside[k + 1] *= cos;
    }
    rotate(vectors[k], vectors[k + 1], cos, sin);
  }
}

/** The eigenvalues, in no order, and eigenvectors of a symmetric matrix given by its rows. */
export function symmetricEigensystem(rows: readonly ArrayLike<number>[]): Eigensystem {
  const system = tridiagonalise(rows.map((row) => Float64Array.from(row)));
  const { values, beside, vectors } = system;
  const scale = values.reduce((most, v, i) => Math.max(most, Math.abs(v) + Math.abs(beside[i])), 0);
  const isSplit = (k: number): boolean => Math.abs(beside[k]) <= Number.EPSILON * scale;
  for (let last = rows.length - 1; last > 0; last--) {
    for (let step = 0; !isSplit(last - 1); step++) {
      if (step === MAX_STEPS_PER_VALUE) throw new RangeError('The eigenvalues did not converge');
      let first = last - 1;
      while (first > 0 && !isSplit(first - 1)) first--;
      qrStep(system, first, last);
    }
  }
  return { values, vectors };
}
