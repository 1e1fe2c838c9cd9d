const GRID_POINTS = 600;

/**
 * The values of a smooth but costly function, which gives several numbers at once, at each of
 * `positions`: one column for each number. Many positions are interpolated from an even grid.
 */
export function tabulate(
  positions: Float64Array,
  width: number,
  valuesAt: (position: number) => readonly number[],
): Float64Array[] {
  const column = (read: (position: number, row: number) => number): Float64Array =>
    positions.map(read);
  if (positions.length <= GRID_POINTS) {
    const rows = Array.from(positions, (position) => valuesAt(position));
    return Array.from({ length: width }, (_, k) => column((_position, row) => rows[row][k]));
  }
  const first = positions.reduce((least, position) => Math.min(least, position));
  const last = positions.reduce((greatest, position) => Math.max(greatest, position));
  const step = (last - first) / GRID_POINTS || 1;
  const grid = Array.from({ length: GRID_POINTS + 1 }, (_, i) => valuesAt(first + i * step));
  return Array.from({ length: width }, (_, k) =>
    column((position) => {
      const steps = (position - first) / step;
      const below = Math.min(GRID_POINTS - 1, Math.floor(steps));
      return grid[below][k] + (steps - below) * (grid[below + 1][k] - grid[below][k]);
    }),
  );
}
