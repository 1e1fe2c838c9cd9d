import { type Alternative, pFromZ } from '../../methods/statistics.js';
import { InputError } from '../../screening/errors.js';
import { quoted } from '../../screening/input/text.js';
import { DEFAULT_STREAM, type Observations } from '../../screening/observations.js';
import { formatCount } from '../text.js';
import type { Experiment } from './method.js';
import { MAX_STREAMS, MAX_TESTS } from './settings.js';

export interface CollectOptions {
  readonly alternative: Alternative;
  /** Keep this stream alone. */
  readonly stream?: string;
  readonly carry?: readonly string[];
}

interface Columns {
  readonly ids: string[];
  readonly z: number[];
  readonly p: number[];
  readonly truth: number[];
  readonly carried: Map<string, string[]>;
  unsigned: number;
}

function tooMuch(limit: number, what: string): InputError {
  return new InputError(
    `analyze takes at most ${formatCount(limit)} ${what}. Choose one stream with --stream, or ` +
      'use replay, which streams its input.',
  );
}

/** Gathers batches of observations into one experiment for each stream. */
export class ExperimentCollector {
  private readonly streams = new Map<string, Columns>();
  private tests = 0;

  constructor(private readonly options: CollectOptions) {}

  add(batch: Observations): void {
    const { alternative, stream: only } = this.options;
    for (let row = 0; row < batch.length; row++) {
      const stream = batch.stream?.[row] ?? DEFAULT_STREAM;
      if (only !== undefined && stream !== only) continue;
      if (++this.tests > MAX_TESTS) throw tooMuch(MAX_TESTS, 'tests');
      const columns = this.streams.get(stream) ?? this.open(stream);
      const { id, truth, carried } = batch.label(row);
      const side = batch.signed[row] ? alternative : 'two-sided';
      columns.truth.push(truth ?? -1);
      if (!batch.signed[row]) columns.unsigned++;
      columns.ids.push(id);
      columns.z.push(batch.z[row]);
      columns.p.push(Number.isNaN(batch.p[row]) ? pFromZ(batch.z[row], side) : batch.p[row]);
      for (const [name, cells] of columns.carried) {
        cells.push(carried && Object.hasOwn(carried, name) ? carried[name] : '');
      }
    }
  }

  /** In order of first appearance. `notify` hears of a stream whose signs had to be dropped. */
  finish(notify: (message: string) => void): Experiment[] {
    return [...this.streams].map(([stream, columns]) => {
      const { ids, unsigned } = columns;
      if (unsigned > 0 && unsigned < ids.length) {
        notify(
          `${formatCount(unsigned)} of the ${formatCount(ids.length)} statistics in the stream ` +
            `${quoted(stream)} have no sign, so all of them are analysed without one.`,
        );
      }
      return experimentOf(stream, columns);
    });
  }

  private open(stream: string): Columns {
    if (this.streams.size === MAX_STREAMS) throw tooMuch(MAX_STREAMS, 'streams');
    const carried = new Map(this.options.carry?.map((name): [string, string[]] => [name, []]));
    const columns = { ids: [], z: [], p: [], truth: [], carried, unsigned: 0 };
    this.streams.set(stream, columns);
    return columns;
  }
}

function experimentOf(stream: string, { ids, truth, carried, ...columns }: Columns): Experiment {
  const signed = columns.unsigned === 0;
  const z = Float64Array.from(columns.z);
  return {
    stream,
    ids,
    z: signed ? z : z.map(Math.abs),
    signed,
    p: Float64Array.from(columns.p),
    truth: truth.some((known) => known >= 0) ? Int8Array.from(truth) : undefined,
    carried,
  };
}
