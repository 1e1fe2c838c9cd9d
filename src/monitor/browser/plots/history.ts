import * as Plot from '@observablehq/plot';
import type { ModelPoint, NullChange, PosteriorPoint, StreamView } from '../../views.js';
import type { Drawing, Key } from '../chart.js';
import { count, counted, fixed, percent, percentRange } from '../format.js';
import { axis, COLOUR, countTick, DASHED, grid, percentTick, xAxis } from './theme.js';

/** The axis of π0 spans at least this much, so that noise does not look like a trend. */
const LEAST_PI0_SPAN = 0.1;
const LABELLED_CHANGES = 3;

function timeAxis({ history, status }: StreamView, width: number): Plot.ScaleOptions {
  const first = history[0].seq;
  const start = first < status.observations / 2 || history.length === 1 ? 0 : first;
  return xAxis('Tests screened', {
    domain: [start, Math.max(status.observations, start + 1)],
    ticks: width / 120,
    tickFormat: countTick,
  });
}

function lineMarks(history: readonly ModelPoint[], y: 'pi0' | 'mean'): Plot.Markish {
  return [
    Plot.line(history, { x: 'seq', y, stroke: COLOUR.null, strokeWidth: 2 }),
    Plot.dot(history.slice(-1), { x: 'seq', y, fill: COLOUR.null, r: 3 }),
  ];
}

function bandMarks(band: readonly PosteriorPoint[]): Plot.Markish {
  const interval = {
    x: 'seq',
    y1: ({ interval }: PosteriorPoint) => interval[0],
    y2: ({ interval }: PosteriorPoint) => interval[1],
  };
  const latest = band.slice(-1);
  return [
    Plot.areaY(band, { ...interval, fill: COLOUR.posterior, fillOpacity: 0.18 }),
    Plot.line(band, { x: 'seq', y: 'pi0', stroke: COLOUR.posterior, strokeWidth: 1.25 }),
    Plot.ruleX(latest, { ...interval, stroke: COLOUR.posterior, strokeWidth: 2 }),
    Plot.dot(latest, { x: 'seq', y: 'pi0', fill: COLOUR.posterior, r: 3 }),
  ];
}

export function pi0Drawing(view: StreamView): Drawing {
  const { history, band, status } = view;
  const lowest = Math.min(...history.map(({ pi0 }) => pi0), ...band.map((p) => p.interval[0]));
  const title = ({ seq, pi0 }: ModelPoint): string => {
    const posterior = band.findLast((point) => point.seq <= seq);
    const range = posterior ? `\nPosterior: ${percentRange(posterior.interval)}` : '';
    return `After ${counted(seq, 'test')}\nRunning estimate: ${percent(pi0)}${range}`;
  };
  const bandKey: Key = ['Posterior, with its 95% interval', 'band posterior'];
  return {
    description: `The share of tests with no effect over time, now ${percent(status.pi0)}.`,
    keys: [['Running estimate', 'line null'], ...(band.length > 0 ? [bandKey] : [])],
    options: (width) => ({
      x: timeAxis(view, width),
      y: axis('Share with no effect', {
        domain: [Math.max(0, Math.min(lowest - 0.01, 1 - LEAST_PI0_SPAN)), 1],
        nice: true,
        ticks: 5,
        tickFormat: percentTick,
      }),
      marks: [
        grid(),
        bandMarks(band),
        lineMarks(history, 'pi0'),
        Plot.tip(history, Plot.pointerX({ x: 'seq', y: 'pi0', title })),
      ],
    }),
  };
}

function changesNote(changes: readonly NullChange[]): string | undefined {
  if (changes.length === 0) return undefined;
  const latest = changes.slice(-LABELLED_CHANGES).map(({ since }) => count(since));
  const earlier = changes.length > LABELLED_CHANGES ? '…; ' : '';
  return `Changed near test ${earlier}${latest.join('; ')}`;
}

export function nullDrawing(view: StreamView): Drawing {
  const { history, changes, status } = view;
  const y1 = ({ mean, sd }: ModelPoint): number => mean - sd;
  const y2 = ({ mean, sd }: ModelPoint): number => mean + sd;
  const title = ({ seq, mean, sd }: ModelPoint): string =>
    `After ${counted(seq, 'test')}\nMean ${fixed(mean)}, spread ${fixed(sd)}`;
  const note = changesNote(changes);
  return {
    description:
      `The null over time, now with mean ${fixed(status.null.mean)} and spread ` +
      `${fixed(status.null.sd)}, after ${counted(status.nullChanges, 'sudden change')}.`,
    keys: [
      ['Mean ± spread', 'band null'],
      ['Ideal', 'dash muted'],
      ...(note ? [[note, 'dash discovery'] as const] : []),
    ],
    options: (width) => ({
      x: timeAxis(view, width),
      y: axis('z-score', {
        domain: [Math.min(-1.5, ...history.map(y1)), Math.max(1.5, ...history.map(y2))],
        nice: true,
        ticks: 5,
      }),
      marks: [
        grid(),
        Plot.areaY(history, { x: 'seq', y1, y2, fill: COLOUR.null, fillOpacity: 0.16 }),
        Plot.ruleX(history.slice(-1), { x: 'seq', y1, y2, stroke: COLOUR.null }),
        Plot.ruleY([-1, 0, 1], { stroke: COLOUR.muted, strokeOpacity: 0.7, ...DASHED }),
        Plot.ruleX(changes, {
          x: 'since',
          stroke: COLOUR.discovery,
          strokeWidth: 1.5,
          clip: true,
          ...DASHED,
        }),
        lineMarks(history, 'mean'),
        Plot.tip(history, Plot.pointerX({ x: 'seq', y: 'mean', title })),
      ],
    }),
  };
}
