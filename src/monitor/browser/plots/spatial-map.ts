import * as Plot from '@observablehq/plot';
import type { Site, SpatialMap } from '../../report-data.js';
import type { Drawing } from '../chart.js';
import { counted, number, percent } from '../format.js';
import type { Lattice, Side } from './lattice.js';
import { axis, COLOUR } from './theme.js';

const LARGEST_CELL = 44;
const TALLEST_MAP = 640;
const MARGINS = { marginTop: 24, marginRight: 6, marginBottom: 6, marginLeft: 34 };

/** Rows are A to Z, then AA onwards on a 1,536-well plate. */
const rowName = (y: number): string =>
  (y > 26 ? rowName(Math.floor((y - 1) / 26)) : '') + String.fromCharCode(65 + ((y - 1) % 26));

export const siteName = ({ label, x, y }: Site): string => label ?? `(${x}, ${y})`;

/** The edges of chosen cells that do not border another cell of the same region. */
function outlines(sites: readonly Site[], across: Side, down: Side): object[] {
  const cell = (x: number, y: number): string =>
    `${Math.round((x - across.values[0]) / across.step)} ${Math.round((y - down.values[0]) / down.step)}`;
  const chosen = sites.filter(({ region }) => region !== undefined);
  const regions = new Map(chosen.map(({ x, y, region }) => [cell(x, y), region]));
  const [dx, dy] = [across.step / 2, down.step / 2];
  return chosen.flatMap(({ x, y, region }) =>
    [-1, 1].flatMap((side) => [
      ...(regions.get(cell(x + 2 * side * dx, y)) === region
        ? []
        : [{ x1: x + side * dx, x2: x + side * dx, y1: y - dy, y2: y + dy }]),
      ...(regions.get(cell(x, y + 2 * side * dy)) === region
        ? []
        : [{ x1: x - dx, x2: x + dx, y1: y + side * dy, y2: y + side * dy }]),
    ]),
  );
}

function describeSite(site: Site): string {
  return [
    siteName(site),
    `Probability: ${percent(site.probability)}`,
    ...(typeof site.mean === 'number' ? [`Mean: ${number(site.mean)}`] : []),
    ...(site.region === undefined ? [] : [`Region ${site.region}`]),
  ].join('\n');
}

/** Each region's sites, in the order of the regions' numbers. */
export function regionsOf({ sites }: SpatialMap): Site[][] {
  const numbers = [...new Set(sites.flatMap(({ region }) => region ?? []))].sort((a, b) => a - b);
  return numbers.map((wanted) => sites.filter(({ region }) => region === wanted));
}

export function mapDrawing(map: SpatialMap, { across, down }: Lattice): Drawing {
  const { sites, plate } = map;
  const regions = regionsOf(map);
  const cells = {
    x1: ({ x }: Site) => x - across.step / 2,
    x2: ({ x }: Site) => x + across.step / 2,
    y1: ({ y }: Site) => y - down.step / 2,
    y2: ({ y }: Site) => y + down.step / 2,
    inset: 0.5,
  };
  const fill = ({ probability }: Site): string =>
    `color-mix(in oklab, var(--discovery) ${Math.round(100 * probability)}%, var(--well))`;
  return {
    description: `Map of ${counted(sites.length, 'site')}, with ${counted(regions.length, 'chosen region')}.`,
    keys: [
      ['Probability, from 0 to 1', 'ramp'],
      ['Chosen region, with its number', 'outline ink'],
    ],
    options: (available) => {
      const sideways = MARGINS.marginLeft + MARGINS.marginRight;
      const fits = [(available - sideways) / across.cells, TALLEST_MAP / down.cells];
      const size = Math.min(LARGEST_CELL, ...fits);
      const ticks = ({ values, cells }: Side, room: number): number[] =>
        values.filter((_, i) => i % Math.ceil((room * values.length) / (size * cells)) === 0);
      return {
        ...MARGINS,
        width: sideways + size * across.cells,
        height: MARGINS.marginTop + MARGINS.marginBottom + size * down.cells,
        x: axis(null, {
          axis: 'top',
          domain: across.extent,
          ticks: ticks(across, 22),
          tickFormat: (x: number) => number(x),
        }),
        y: axis(null, {
          domain: down.extent,
          reverse: plate,
          ticks: ticks(down, 12),
          tickFormat: (y: number) => (plate ? rowName(y) : number(y)),
        }),
        color: { type: 'identity' },
        marks: [
          Plot.rect(sites, { ...cells, fill }),
          Plot.link(outlines(sites, across, down), {
            ...{ x1: 'x1', x2: 'x2', y1: 'y1', y2: 'y2' },
            stroke: COLOUR.ink,
            strokeWidth: 2,
            strokeLinecap: 'square',
          }),
          Plot.text(
            regions.map(([first]) => first),
            {
              ...{ x: 'x', y: 'y', text: 'region' },
              fill: COLOUR.ink,
              stroke: COLOUR.surface,
              fontWeight: 700,
              fontSize: Math.min(12, 0.8 * size),
            },
          ),
          Plot.tip(sites, Plot.pointer({ x: 'x', y: 'y', title: describeSite })),
        ],
      };
    },
  };
}
