import { runCalibration } from './calibration/run-calibration.js';
import type { Calibrate, CalibrationTask } from './calibration/task.js';
import { DEFAULT_STREAM, type Observations, type Rejection } from './observations.js';
import type { PosteriorWindow, Screened, StreamPicture, StreamStatus } from './results.js';
import { SeenIds } from './seen-ids.js';
import type { ScreeningSettings } from './settings.js';
import { readSnapshot, writeSnapshot } from './snapshot.js';
import { awaitsFit, observe } from './stream/observe.js';
import { pictureOf } from './stream/picture.js';
import { createStream, type Context, type PendingFit, type StreamState } from './stream/state.js';
import { statusOf, windowOf } from './stream/views.js';

export type { Calibrate };

export interface ScreenerOptions {
  readonly partition?: number;
  /** Where fits run. By default, in this thread. */
  readonly calibrate?: Calibrate;
}

interface Entry {
  readonly stream: StreamState;
  readonly seenIds: SeenIds;
  /** The last batch that had a row for the stream. */
  touchedBy: Pass | undefined;
}

/** One batch on its way through the screener. */
interface Pass extends Context {
  readonly rejections: Rejection[];
  readonly touched: StreamState[];
}

/** All the streams of one file or one Kafka partition. */
export class Screener {
  private readonly entries = new Map<string, Entry>();
  private readonly runningFits = new Map<PendingFit, Promise<void>>();
  private readonly calibrate: Calibrate;
  private readonly partition: number | undefined;
  private busy = false;

  constructor(
    private readonly settings: ScreeningSettings,
    options: ScreenerOptions = {},
  ) {
    this.calibrate = options.calibrate ?? runCalibration;
    this.partition = options.partition;
  }

  /** Screens a batch. It waits wherever a fit is due, so timing never changes a decision. */
  async screen(observations: Observations): Promise<Screened> {
    if (this.busy) throw new Error('The screener is busy, or its last batch failed half-way.');
    this.busy = true;
    const pass: Pass = {
      settings: this.settings,
      observations,
      decisions: [],
      events: [],
      startFit: (pending, task) => this.startFit(pending, task),
      rejections: [...observations.rejections],
      touched: [],
    };
    for (
      let row = this.advance(pass, 0);
      row < observations.length;
      row = this.advance(pass, row)
    ) {
      const name = observations.stream?.[row] ?? DEFAULT_STREAM;
      await this.runningFits.get(this.entries.get(name)!.stream.pending!);
    }
    // With every fit finished, the state between batches is plain data.
    await Promise.all(this.runningFits.values());
    this.busy = false;

    const { decisions, events, rejections, touched } = pass;
    for (const { name } of touched) this.entries.get(name)!.touchedBy = undefined;
    return {
      ...(this.partition !== undefined && { partition: this.partition }),
      observations: observations.length + observations.rejections.length - rejections.length,
      decisions,
      rejections,
      events,
      streams: touched.map((stream) => statusOf(stream, this.settings, this.partition)),
    };
  }

  statuses(): StreamStatus[] {
    return [...this.entries.values()].map(({ stream }) =>
      statusOf(stream, this.settings, this.partition),
    );
  }

  status(name: string): StreamStatus | undefined {
    const stream = this.entries.get(name)?.stream;
    return stream && statusOf(stream, this.settings, this.partition);
  }

  picture(name: string): StreamPicture | undefined {
    const stream = this.entries.get(name)?.stream;
    return stream && pictureOf(stream, this.settings);
  }

  window(name: string): PosteriorWindow | undefined {
    const stream = this.entries.get(name)?.stream;
    return stream && windowOf(stream);
  }

  /** A stream's whole state as versioned JSON. Take it between batches. */
  snapshot(name: string): string {
    const entry = this.entries.get(name);
    if (this.busy) throw new Error('A snapshot cannot be taken in the middle of a batch.');
    if (entry === undefined) throw new Error(`There is no stream ${JSON.stringify(name)}.`);
    return writeSnapshot(
      { stream: entry.stream, seenIds: entry.seenIds.oldestFirst() },
      this.settings,
    );
  }

  restore(snapshot: string): void {
    const { stream, seenIds } = readSnapshot(snapshot, this.settings);
    this.register(stream, seenIds);
  }

  private register(stream: StreamState, ids?: readonly string[]): Entry {
    const entry = {
      stream,
      seenIds: new SeenIds(this.settings.dedupeWindow, ids),
      touchedBy: undefined,
    };
    this.entries.set(stream.name, entry);
    return entry;
  }

  private startFit(pending: PendingFit, task: CalibrationTask): void {
    const outcome = this.calibrate(task);
    if (!(outcome instanceof Promise)) {
      pending.result = outcome;
      return;
    }
    const running = outcome.then((result) => {
      pending.result = result;
      this.runningFits.delete(pending);
    });
    // A failure stays in the map, and is thrown where the batch waits for it.
    running.catch(() => undefined);
    this.runningFits.set(pending, running);
  }

  /** Screens rows from `from` on, and returns the first that must wait for a fit. */
  private advance(pass: Pass, from: number): number {
    const { length, stream: names, signed } = pass.observations;
    const dedupes = this.settings.dedupeWindow > 0;
    let entry: Entry | undefined;
    for (let row = from; row < length; row++) {
      const name = names === undefined ? DEFAULT_STREAM : names[row];
      if (entry?.stream.name !== name) entry = this.enter(pass, name, row);
      if (entry === undefined) continue;
      const { stream } = entry;
      if (awaitsFit(stream)) return row;
      if (signed[row] === 0 && !stream.folded) {
        const reason = 'the statistic has no sign, but the earlier ones of its stream have';
        reject(pass, row, name, 'invalid', `${reason}: send its sign, or use another stream`);
      } else if (dedupes && !entry.seenIds.add(pass.observations.label(row).id)) {
        const reason = `the id is among the last ${this.settings.dedupeWindow} of its stream`;
        reject(pass, row, name, 'duplicate', reason);
      } else observe(stream, pass, row);
    }
    return length;
  }

  private enter(pass: Pass, name: string, row: number): Entry | undefined {
    let entry = this.entries.get(name);
    if (entry === undefined) {
      const { maxStreams } = this.settings;
      if (this.entries.size >= maxStreams) {
        reject(
          pass,
          row,
          name,
          'invalid',
          `its stream would pass the limit of ${maxStreams} streams`,
        );
        return undefined;
      }
      entry = this.register(createStream(name, pass.observations.signed[row] === 0, this.settings));
    }
    if (entry.touchedBy !== pass) {
      entry.touchedBy = pass;
      pass.touched.push(entry.stream);
    }
    return entry;
  }
}

function reject(
  pass: Pass,
  row: number,
  stream: string,
  kind: Rejection['kind'],
  reason: string,
): void {
  const { observations } = pass;
  const { id } = observations.label(row);
  pass.rejections.push({ kind, place: observations.place(row), reason, id, stream });
}
