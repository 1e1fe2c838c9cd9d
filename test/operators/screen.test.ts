import { EMPTY, NEVER, concat, finalize, from, lastValueFrom, of, toArray } from 'rxjs';
import type { Observable } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { InputError, discoveries, pull, screen, validate } from '../../src/index.js';
import { batchesOf, simulatedRows } from '../support/simulated.js';

const all = <T>(source: Observable<T>) => lastValueFrom(source.pipe(toArray()));
const rows = simulatedRows(5000, 1);

describe('screen', () => {
  it('gives the same discoveries for single records, arrays, validated batches and threads', async () => {
    const expected = await all(of(rows).pipe(screen(), discoveries()));
    expect(expected.length).toBeGreaterThan(200);
    expect(await all(from(rows).pipe(screen(), discoveries()))).toEqual(expected);
    expect(await all(pull(rows).pipe(validate(), screen(), discoveries()))).toEqual(expected);
    expect(await all(of(rows).pipe(screen({ workers: 1 }), discoveries()))).toEqual(expected);
  });

  it('starts afresh, ids too, on each subscription', async () => {
    const hits = of([{ z: 0 }, { z: 9 }]).pipe(screen(), discoveries());
    expect(await all(hits)).toMatchObject([{ id: '2', seq: 2 }]);
    expect(await all(hits)).toMatchObject([{ id: '2', seq: 2 }]);
  });

  it('keeps a model for each stream of each partition', async () => {
    const named = rows.slice(0, 10).map((row, i) => ({ ...row, stream: i < 7 ? 'a' : 'b' }));
    const source = concat(...[0, 1, 0].map((partition) => pull(batchesOf(named, [10], partition))));
    const counts = (await all(source.pipe(screen()))).map(({ streams }) =>
      streams.map(({ observations }) => observations),
    );
    expect(counts.join(' ')).toBe('7,3 7,3 14,6');
  });

  it('reads a one-sided p-value as the alternative says', async () => {
    const [hit] = await all(of({ p: 1e-20 }).pipe(screen({ alternative: 'less' }), discoveries()));
    expect(hit.z).toBeCloseTo(-9.26, 2);
  });

  it('emits nothing for an empty source, and lets a silent one go', async () => {
    expect(await all(EMPTY.pipe(screen()))).toEqual([]);
    const released = vi.fn();
    NEVER.pipe(finalize(released), screen()).subscribe().unsubscribe();
    expect(released).toHaveBeenCalledOnce();
  });

  it.each([{ alpha: 5 }, { alpha: '0.05' }, { alhpa: 0.01 }, { rule: 'bh' }, { workers: -1 }])(
    'refuses %o',
    (options) => expect(() => screen(options as object)).toThrow(InputError),
  );
});

describe('discoveries', () => {
  const mixed = [{ z: 9 }, { z: 'high' }, null as never, { p: 2 }];

  it('hands each rejection to its handler', async () => {
    const places: unknown[] = [];
    const onRejection = ({ place }) => places.push(place.record);
    expect(await all(from(mixed).pipe(screen(), discoveries({ onRejection })))).toHaveLength(1);
    expect(places).toEqual([2, 3, 4]);
  });

  it('warns once when no handler hears of rejections', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    await all(from([mixed[1], mixed[3]]).pipe(screen(), discoveries()));
    expect(warn.mock.calls).toEqual([[expect.stringContaining('record 1'), expect.anything()]]);
    warn.mockRestore();
  });

  it('hands over the warnings of a stream', async () => {
    const codes: string[] = [];
    const sorted = rows.toSorted((a, b) => b.z - a.z);
    await all(
      of(sorted).pipe(screen(), discoveries({ onWarning: ({ code }) => codes.push(code) })),
    );
    expect(codes).toContain('sorted');
  });

  it('fails when a handler throws', async () => {
    const onRejection = () => expect.unreachable('strict');
    await expect(all(of(mixed).pipe(screen(), discoveries({ onRejection })))).rejects.toThrow(
      'strict',
    );
  });
});
