export interface Site {
  readonly x: number;
  readonly y: number;
}

/** A link this many times the usual length spans a gap, and joins nothing. */
const LONGEST_LINK = 1.9;

export function distancesOf(sites: readonly Site[]): Float64Array[] {
  return sites.map((a) => Float64Array.from(sites, (b) => Math.hypot(a.x - b.x, a.y - b.y)));
}

/**
 * Each site's neighbours: those that no third site is closer to than they are to each other (the
 * relative neighbourhood graph). On a grid these are the four sites that share a side.
 */
export function neighboursOf(sites: readonly Site[]): number[][] {
  const distances = distancesOf(sites);
  const links: { a: number; b: number; length: number }[] = [];
  distances.forEach((fromA, a) => {
    for (let b = 0; b < a; b++) {
      const limit = fromA[b] * (1 - 1e-9);
      const isBlocked = fromA.some((toThird, c) => toThird < limit && distances[b][c] < limit);
      if (!isBlocked) links.push({ a, b, length: fromA[b] });
    }
  });
  // The upper quartile, so that a grid with unequal spacings keeps both directions.
  const usual = links.map(({ length }) => length).sort((a, b) => a - b)[(links.length * 3) >> 2];
  const neighbours = sites.map((): number[] => []);
  for (const { a, b, length } of links) {
    if (length > LONGEST_LINK * usual) continue;
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  return neighbours;
}
