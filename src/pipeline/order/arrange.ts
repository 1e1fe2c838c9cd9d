// Puts a source in the order in which it is screened. Every choice is made at a fixed count of
// rows, so neither the size of the batches nor their timing changes the result.
import { setImmediate } from 'node:timers/promises';
import type { Observations } from '../../screening/observations.js';
import type { Warning } from '../../screening/results.js';
import type { Order } from './orders.js';
import { mayOpenSortedTable, nextLook } from './pipe-opening.js';
import { joinedZ, selectRows, streamAt } from './rows.js';
import { Shuffler } from './shuffler.js';
import { sortedStreams, type Scope } from './sorted-streams.js';
import { LOOK_AHEAD, views } from './views.js';

export interface Arrangement {
  readonly order: Order;
  readonly seed: number | string;
  /** Called once for each stream that `auto` shuffles, before any of its shuffled rows. */
  readonly onSorted?: (stream: string, warning: Warning) => void;
  /** Whether the rows are arriving through a pipe, which may never end. */
  readonly isLive?: () => boolean;
}

function sortedWarning(scope: Scope, seed: number | string): Warning {
  const [where, what] = scope === 'batch' ? [' within each batch', 'each batch'] : ['', 'it'];
  return {
    code: 'sorted',
    message:
      `The input is sorted by its statistic${where}, which would mislead an online method, so ` +
      `${what} was screened in a random order (seed ${seed}). Give the tests in the order in ` +
      'which they were made, or use analyze, whose answer does not depend on the order.',
  };
}

/** Passes rows on in their order, but for those with a scope: these follow at the end, shuffled. */
async function* divert(
  source: AsyncIterable<Observations>,
  seed: number | string,
  scopesOf: (batch: Observations) => ((stream: string) => Scope | undefined) | undefined,
): AsyncGenerator<Observations> {
  const shuffler = new Shuffler(seed);
  try {
    for await (const batch of source) {
      const scopeOf = scopesOf(batch);
      if (!scopeOf) {
        yield batch;
        continue;
      }
      const kept: number[] = [];
      for (let row = 0; row < batch.length; row++) {
        const scope = scopeOf(streamAt(batch, row));
        if (scope) shuffler.add(batch, row, scope);
        else kept.push(row);
      }
      yield selectRows(batch, kept);
    }
    for (const batch of shuffler.shuffled()) {
      yield batch;
      // Nothing else here waits, and signals need their turn.
      await setImmediate();
    }
  } finally {
    shuffler.close();
  }
}

function shuffleSorted(
  source: AsyncIterable<Observations>,
  { seed, onSorted }: Arrangement,
): AsyncIterable<Observations> {
  const scopes = new Map<string, Scope>();
  const isArchived = (batch: Observations): boolean => batch.partition !== undefined;
  async function* examined(): AsyncGenerator<Observations> {
    for await (const view of views(source)) {
      for (const [stream, scope] of sortedStreams(view.filter((batch) => !isArchived(batch)))) {
        if (scopes.has(stream)) continue;
        scopes.set(stream, scope);
        onSorted?.(stream, sortedWarning(scope, seed));
      }
      yield* view;
    }
  }
  return divert(examined(), seed, (batch) =>
    scopes.size === 0 || isArchived(batch) ? undefined : (stream) => scopes.get(stream),
  );
}

/** A pipe is held only while it runs one way. One that never turns is taken for a file. */
async function* shuffleSortedUnlessLive(
  source: AsyncIterable<Observations>,
  arrangement: Arrangement,
): AsyncGenerator<Observations> {
  const iterator = source[Symbol.asyncIterator]();
  const held: Observations[] = [];
  async function* all(): AsyncGenerator<Observations> {
    while (held.length > 0) yield held.shift()!;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  try {
    let rows = 0;
    let look = 1;
    while (look <= LOOK_AHEAD) {
      const next = await iterator.next();
      if (next.done) break;
      if (rows + next.value.length === 0) yield next.value;
      else held.push(next.value);
      if (!arrangement.isLive?.()) break;
      for (rows += next.value.length; look <= Math.min(rows, LOOK_AHEAD); look = nextLook(look)) {
        if (mayOpenSortedTable(joinedZ(held).subarray(0, look))) continue;
        yield* all();
        return;
      }
    }
    yield* shuffleSorted(all(), arrangement);
  } finally {
    await iterator.return?.();
  }
}

export function arrange(
  source: AsyncIterable<Observations>,
  arrangement: Arrangement,
): AsyncIterable<Observations> {
  if (arrangement.order === 'file') return source;
  if (arrangement.order === 'auto') return shuffleSortedUnlessLive(source, arrangement);
  return divert(source, arrangement.seed, () => () => 'stream');
}
