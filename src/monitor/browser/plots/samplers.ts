import * as Plot from '@observablehq/plot';
import type { MethodRow, MethodTrace } from '../../report-data.js';
import type { Drawing } from '../chart.js';
import { counted, percent } from '../format.js';
import { axis, COLOUR, countTick, grid, percentTick, xAxis } from './theme.js';

const ROW_HEIGHT = 26;

export function traceDrawing({ method, name, thinning, chains }: MethodTrace): Drawing {
  const lines = chains.map((chain, index) =>
    Plot.line(chain, {
      x: (_: number, point: number) => point * thinning,
      y: (value: number) => value,
      stroke: COLOUR.chains[index % COLOUR.chains.length],
      strokeWidth: 1,
      strokeOpacity: 0.75,
    }),
  );
  return {
    description: `Trace of ${name} in ${counted(chains.length, 'chain')} of ${method}.`,
    options: (width) => ({
      height: 170,
      x: xAxis('Draw', { ticks: width / 90, tickFormat: countTick }),
      y: axis(`${method}: ${name === 'pi0' ? 'π₀' : name}`, {
        ticks: 4,
      }),
      marks: [grid(4), lines],
    }),
  };
}

/** The rows must all have an estimate of π0. */
export function pi0ComparisonDrawing(rows: readonly MethodRow[]): Drawing {
  const intervals = rows.filter(({ pi0Interval }) => pi0Interval);
  const lowest = Math.min(...rows.map(({ pi0, pi0Interval }) => pi0Interval?.[0] ?? pi0!));
  const title = ({ method, pi0 }: MethodRow): string => `${method}: ${percent(pi0!)}`;
  return {
    description: `The share of tests with no effect, by method. ${rows.map(title).join('; ')}.`,
    keys: intervals.length > 0 ? [['95% interval', 'line posterior']] : [],
    options: (width) => ({
      height: 50 + Math.max(4, rows.length) * ROW_HEIGHT,
      marginTop: 8,
      marginLeft: 16 + 7 * Math.max(...rows.map(({ method }) => method.length)),
      marginRight: 20,
      x: xAxis('Share with no effect (π₀)', {
        domain: [Math.max(0, lowest - 0.05), 1],
        nice: true,
        ticks: width / 90,
        tickFormat: percentTick,
      }),
      y: axis(null, { domain: rows.map(({ method }) => method), tickPadding: 8 }),
      marks: [
        Plot.gridY({ stroke: 'var(--line)', strokeOpacity: 1 }),
        Plot.ruleY(intervals, {
          y: 'method',
          x1: ({ pi0Interval }: MethodRow) => pi0Interval![0],
          x2: ({ pi0Interval }: MethodRow) => pi0Interval![1],
          stroke: COLOUR.posterior,
          strokeWidth: 3,
          strokeLinecap: 'round',
        }),
        Plot.dot(rows, { y: 'method', x: 'pi0', r: 5, fill: COLOUR.null, stroke: COLOUR.surface }),
        Plot.tip(rows, Plot.pointerY({ y: 'method', x: 'pi0', title })),
      ],
    }),
  };
}
