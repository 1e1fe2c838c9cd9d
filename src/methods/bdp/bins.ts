/** Scores that share a cell of a lattice. */
export interface Bin {
  /** The cell's centre, in widths from 0. */
  readonly index: number;
  readonly count: number;
  readonly mean: number;
}

/** The occupied cells, in increasing order. */
export function binScores(scores: ArrayLike<number>, width: number): Bin[] {
  const cells = new Map<number, { count: number; sum: number }>();
  for (let i = 0; i < scores.length; i++) {
    const index = Math.round(scores[i] / width) + 0; // −0 + 0 is 0
    const cell = cells.get(index);
    if (cell) {
      cell.count++;
      cell.sum += scores[i];
    } else cells.set(index, { count: 1, sum: scores[i] });
  }
  return Array.from(cells, ([index, { count, sum }]) => ({ index, count, mean: sum / count })).sort(
    (a, b) => a.index - b.index,
  );
}

/** The two lattice nodes around a score, and the share of the way from the first to the second. */
export type Between<Value> = (score: number) => [below: Value, above: Value, share: number];

/** Evaluates a costly function at most once a node, and only at nodes that a score falls beside. */
export function onLattice<Value>(step: number, evaluate: (score: number) => Value): Between<Value> {
  const nodes = new Map<number, Value>();
  const at = (node: number): Value => {
    let value = nodes.get(node);
    if (value === undefined) nodes.set(node, (value = evaluate(node * step)));
    return value;
  };
  return (score) => {
    const node = Math.floor(score / step);
    return [at(node), at(node + 1), score / step - node];
  };
}
