import { setImmediate } from 'node:timers/promises';
import { Subject, filter, lastValueFrom, mergeMap, take, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { deliver } from '../../src/operators/deliver.js';
import { pull } from '../../src/operators/pull.js';

function* counting(log: string[], count = Infinity) {
  try {
    for (let i = 1; i <= count; i++) {
      log.push(`read ${i}`);
      yield i;
    }
  } finally {
    log.push('closed');
  }
}

const slowly = (log: string[], name: string) => async (value: unknown) => {
  await setImmediate();
  log.push(`${name} ${value}`);
};

describe('pull with deliver', () => {
  it('reads the next value only when every stage has finished with the last', async () => {
    const log: string[] = [];
    const stages = [deliver(slowly(log, 'a')), deliver(slowly(log, 'b'))] as const;
    await lastValueFrom(pull(counting(log, 2)).pipe(...stages));
    expect(log).toEqual(['read 1', 'a 1', 'b 1', 'read 2', 'a 2', 'b 2', 'closed']);
  });

  it('keeps its pace through operators that drop and multiply values', async () => {
    const log: string[] = [];
    await lastValueFrom(
      pull(counting(log, 3)).pipe(
        filter((value) => value !== 2),
        mergeMap((value) => [value, -value]),
        deliver(slowly(log, 'took')),
      ),
    );
    expect(log.join()).toBe('read 1,took 1,took -1,read 2,read 3,took 3,took -3,closed');
  });

  it('closes an endless source on unsubscription', async () => {
    const log: string[] = [];
    await lastValueFrom(pull(counting(log)).pipe(deliver(slowly(log, 'took')), take(2)));
    await expect.poll(() => log.join()).toBe('read 1,took 1,read 2,took 2,closed');
  });

  it('fails, and closes the source, when the sink throws', async () => {
    const log: string[] = [];
    const failing = deliver(() => Promise.reject(new Error('disk full')));
    await expect(lastValueFrom(pull(counting(log)).pipe(failing))).rejects.toThrow('disk full');
    await expect.poll(() => log).toEqual(['read 1', 'closed']);
  });

  it('completes on an empty source', async () => {
    expect(await lastValueFrom(pull([]).pipe(deliver(String), toArray()))).toEqual([]);
  });

  it('passes on the failure of a source', async () => {
    function* broken() {
      yield 1;
      throw new Error('cut short');
    }
    await expect(lastValueFrom(pull(broken()))).rejects.toThrow('cut short');
  });

  it('queues a source that pushes, and delivers what came before its failure', async () => {
    const log: string[] = [];
    const source = new Subject<number>();
    const done = lastValueFrom(source.pipe(deliver(slowly(log, 'took'))));
    [1, 2, 3].forEach((value) => source.next(value));
    source.error(new Error('lost'));
    await expect(done).rejects.toThrow('lost');
    expect(log).toEqual(['took 1', 'took 2', 'took 3']);
  });
});
