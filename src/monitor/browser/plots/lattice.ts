import type { SpatialMap } from '../../report-data.js';

/** One direction of the lattice: its distinct coordinates and the size of a cell. */
export interface Side {
  readonly values: number[];
  readonly step: number;
  readonly extent: [number, number];
  readonly cells: number;
}

function sideOf(coordinates: number[]): Side {
  const values = [...new Set(coordinates)].sort((a, b) => a - b);
  const gaps = values.slice(1).map((value, i) => value - values[i]);
  const span = values.at(-1)! - values[0];
  // Scattered sites have tiny gaps, and would vanish if a cell were as small as the least.
  const step = gaps.length > 0 ? Math.max(Math.min(...gaps), span / 100) : 1;
  const extent: Side['extent'] = [values[0] - step / 2, values[0] + span + step / 2];
  return { values, step, extent, cells: span / step + 1 };
}

export interface Lattice {
  readonly across: Side;
  readonly down: Side;
}

function latticeOf(maps: readonly SpatialMap[]): Lattice {
  const sites = maps.flatMap(({ sites }) => sites);
  return { across: sideOf(sites.map(({ x }) => x)), down: sideOf(sites.map(({ y }) => y)) };
}

/** Each map's lattice. Plates share one, so that a plate with an empty row keeps its shape. */
export function latticesOf(maps: readonly SpatialMap[]): Lattice[] {
  const plates = maps.filter(({ plate }) => plate);
  const shared = plates.length > 0 && latticeOf(plates);
  return maps.map((map) => (map.plate && shared) || latticeOf([map]));
}
