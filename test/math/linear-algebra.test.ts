import fc from 'fast-check';
import { expect, it } from 'vitest';
import { dot, symmetricEigensystem } from '../../src/math/linear-algebra.js';

it('gives orthonormal eigenvectors of any symmetric matrix, with ties and zeros too', () => {
  const entries = fc.array(fc.oneof(fc.constant(0), fc.integer({ min: -9, max: 9 })), {
    minLength: 64,
    maxLength: 64,
  });
  const holds = fc.property(fc.integer({ min: 1, max: 8 }), entries, (size, cells) => {
    const rows = Array.from({ length: size }, (_, i) =>
      Float64Array.from({ length: size }, (_, j) => cells[8 * Math.min(i, j) + Math.max(i, j)]),
    );
    const { values, vectors } = symmetricEigensystem(rows);
    const errors = vectors.flatMap((vector, k) => [
      ...rows.map((row, i) => dot(row, vector) - values[k] * vector[i]),
      ...vectors.map((other, j) => dot(vector, other) - (j === k ? 1 : 0)),
    ]);
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-12);
  });
  fc.assert(holds, { seed: 1, numRuns: 300 });
});
