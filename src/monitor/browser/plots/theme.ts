import { gridY, type Markish, type ScaleOptions } from '@observablehq/plot';
import { count } from '../format.js';

/** Variables of the style sheet, so that a plot follows light and dark without being redrawn. */
export const COLOUR = {
  ink: 'var(--ink)',
  muted: 'var(--muted)',
  surface: 'var(--surface)',
  bar: 'var(--bar)',
  null: 'var(--null)',
  discovery: 'var(--discovery)',
  posterior: 'var(--posterior)',
  chains: ['var(--null)', 'var(--discovery)', 'var(--good)', 'var(--posterior)'],
};

export const DASHED = { strokeDasharray: '4 3' };

export const grid = (ticks: number | number[] = 5): Markish =>
  gridY({ ticks, stroke: 'var(--line)', strokeOpacity: 1 });

export const axis = (label: string | null, options: ScaleOptions = {}): ScaleOptions => ({
  label,
  labelArrow: 'none',
  tickSize: 0,
  ...options,
});

export const xAxis = (label: string, options: ScaleOptions = {}): ScaleOptions =>
  axis(label, { labelAnchor: 'center', tickPadding: 6, ...options });

const COMPACT_FROM = 100_000;
const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumFractionDigits: 6 });

export const countTick = (value: number): string => {
  if (!Number.isInteger(value)) return '';
  return value < COMPACT_FROM ? count(value) : compact.format(value);
};

export const percentTick = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;
