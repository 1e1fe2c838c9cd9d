import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pHistogram, zHistogram } from '../../src/monitor/histogram.js';
import { liveView } from '../../src/monitor/pipeline-views.js';
import { streamKey } from '../../src/monitor/stream-list.js';
import { ThinnedSeries } from '../../src/monitor/thinned-series.js';
import { attachScreener, newMonitor, posteriorOf } from './support/rig.js';

const names = (count: number) => Array.from({ length: count }, (_, i) => `assay-${i}`);

describe('ThinnedSeries', () => {
  it('stays bounded and ordered, and keeps the first and the newest point', () => {
    const steps = fc.array(fc.nat(5_000), { minLength: 1, maxLength: 600, size: 'max' });
    const property = fc.property(steps, (gaps) => {
      const series = new ThinnedSeries(20);
      let seq = 0;
      for (const gap of gaps) series.add({ seq: (seq += gap) });
      const kept = series.points().map((point) => point.seq);
      expect(kept.length).toBeLessThanOrEqual(20);
      expect(kept).toEqual([...new Set(kept)].sort((a, b) => a - b));
      expect([kept[0], kept.at(-1)]).toEqual([gaps[0], seq]);
    });
    fc.assert(property, { seed: 1 });
  });

  it('leaves no long hole in an even stream', () => {
    const series = new ThinnedSeries(240);
    for (let seq = 1; seq <= 200_000; seq++) series.add({ seq });
    const kept = series.points().map(({ seq }) => seq);
    expect(Math.max(...kept.slice(1).map((seq, i) => seq - kept[i]))).toBeLessThan(200_000 / 50);
  });
});

describe('the histograms of a report', () => {
  const size = ({ counts, below, above }: ReturnType<typeof pHistogram>) =>
    counts.reduce((sum, count) => sum + count, below + above);

  it('account for every value, however far out', () => {
    const values = fc.array(fc.double({ min: -1e6, max: 1e6, noNaN: true }));
    const property = fc.property(values, fc.boolean(), (z, folded) => {
      const histogram = zHistogram(z, folded);
      expect(size(histogram)).toBe(z.length);
      expect(histogram.binWidth).toBeGreaterThan(0);
    });
    fc.assert(property, { seed: 1 });
  });

  it('put p = 0 and p = 1 in the end bins', () => {
    expect(pHistogram([0, 0.55, 1]).counts).toEqual([1, 0, 0, 0, 0, 1, 0, 0, 0, 1]);
  });
});

describe('the live view', () => {
  it('traces the null through a single large batch, and marks its change', async () => {
    const monitor = newMonitor();
    const { simulate } = attachScreener(monitor);
    await simulate(['a'], 6_000);
    await simulate(['a'], 6_000, { nullMean: 1 });
    const { history, changes } = liveView(monitor, '', null).selected!;
    expect(history.length).toBeGreaterThan(6);
    expect(history.at(-1)!.seq).toBe(12_000);
    expect(history.at(-1)!.mean).toBeCloseTo(1, 0);
    expect(changes).toHaveLength(1);
    expect(Math.abs(changes[0].since - 6_000)).toBeLessThan(200);
  });

  it('lists only discoveries, the latest first, with what the posterior says of them', async () => {
    const monitor = newMonitor({ emit: 'all' });
    await attachScreener(monitor).screen(['a', 'a', 'a'], [9, 0.1, -12], ['x', 'y', 'z']);
    const discoveries = [{ seq: 1, id: 'x', z: 9, probability: 0.99, effect: 8 }];
    const warnings = [{ code: 'posterior-disagrees', message: 'They differ.' }];
    monitor.recordPosterior(posteriorOf('a', { discoveries, warnings }), 1);
    const view = liveView(monitor, '', null).selected!;
    expect(view.discoveries.map(({ id, effect }) => [id, effect])).toEqual([
      ['z', undefined],
      ['x', 8],
    ]);
    expect(view.status.warnings).toContainEqual(warnings[0]);
  });

  it('tells apart the same stream on two partitions, and forgets a lost one', async () => {
    const monitor = newMonitor();
    await attachScreener(monitor, 0).simulate(['a'], 10);
    const { streams } = await attachScreener(monitor, 1).simulate(['a'], 20);
    const key = streamKey(streams[0]);
    expect(liveView(monitor, '', key).selected!.status.observations).toBe(20);
    monitor.detach(1);
    monitor.recordPosterior(posteriorOf('a', { partition: 1 }), 1);
    const view = liveView(monitor, '', key);
    expect(view.totals).toMatchObject({ streams: 1, observations: 10 });
    expect(view.selected!.posterior).toBeUndefined();
  });

  it('lists 100 of many streams, always those in trouble, and finds the rest', async () => {
    const monitor = newMonitor();
    await attachScreener(monitor).simulate(names(300), 2);
    const warnings = [{ code: 'not-converged', message: 'Not yet.' }];
    monitor.recordPosterior(posteriorOf('assay-250', { warnings }), 1);
    const listed = (search: string) =>
      liveView(monitor, search, null).list.statuses.map(({ stream }) => stream);
    expect(listed('')).toEqual([...names(99), 'assay-250']);
    expect(listed('AY-299')).toEqual(['assay-299']);
  });

  it('keeps a bounded number of discoveries, and the latest of each stream', async () => {
    const monitor = newMonitor();
    const screened = await attachScreener(monitor).screen(names(40), Array(40).fill(30));
    for (let seq = 1; seq <= 4_000; seq++) {
      monitor.record({ ...screened, decisions: screened.decisions.map((d) => ({ ...d, seq })) });
    }
    const kept = monitor.logs().map(({ discoveries }) => discoveries);
    expect(kept.flat().length).toBeLessThanOrEqual(55_000);
    expect(kept.map((list) => list.at(-1)!.seq)).toEqual(Array(40).fill(4_000));
  });
});
