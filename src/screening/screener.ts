import { runCalibration } from './calibration/run-calibration.js';
import type { Calibrate } from './calibration/task.js';
import { DEFAULT_STREAM, type Observations } from './observations.js';
import { NO_ROW, Pass, type Share } from './pass.js';
import type { PosteriorWindow, Screened, StreamPicture, StreamStatus } from './results.js';
import { SeenIds } from './seen-ids.js';
import type { ScreeningSettings } from './settings.js';
import { readSnapshot, writeSnapshot } from './snapshot.js';
import { pictureOf } from './stream/picture.js';
import { createStream, type StreamState } from './stream/state.js';
import { statusOf, windowOf } from './stream/views.js';

export type { Calibrate };

export interface ScreenerOptions {
  readonly partition?: number;
  /** Where fits run. By default, in this thread. */
  readonly calibrate?: Calibrate;
}

/** All the streams of one file or one Kafka partition. */
export class Screener {
  private readonly entries = new Map<string, Share>();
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
    const pass = new Pass(this.settings, observations, this.calibrate);
    const shares = this.divide(pass);
    await pass.run(shares);
    this.busy = false;
    return {
      ...(this.partition !== undefined && { partition: this.partition }),
      observations: observations.length - pass.rejected.items.length,
      decisions: pass.made.inRowOrder(),
      rejections: [...observations.rejections, ...pass.rejected.inRowOrder()],
      events: pass.happened.inRowOrder(),
      streams: shares.map(({ stream }) => statusOf(stream, this.partition)),
    };
  }

  statuses(): StreamStatus[] {
    return [...this.entries.values()].map(({ stream }) => statusOf(stream, this.partition));
  }

  status(name: string): StreamStatus | undefined {
    const stream = this.entries.get(name)?.stream;
    return stream && statusOf(stream, this.partition);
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

  private register(stream: StreamState, ids?: readonly string[]): Share {
    const seenIds = new SeenIds(this.settings.dedupeWindow, ids);
    const share = { stream, seenIds, row: NO_ROW, lastRow: NO_ROW };
    this.entries.set(stream.name, share);
    return share;
  }

  /** Gives each row to its stream, and returns the streams that got any. */
  private divide(pass: Pass): Share[] {
    const { length, stream: names, signed } = pass.observations;
    const { maxStreams } = this.settings;
    const shares: Share[] = [];
    let share: Share | undefined;
    let lastName: string | undefined;
    for (let row = 0; row < length; row++) {
      const name = names === undefined ? DEFAULT_STREAM : names[row];
      if (name !== lastName) share = this.entries.get(name);
      lastName = name;
      if (share === undefined && this.entries.size >= maxStreams) {
        pass.reject(
          row,
          name,
          'invalid',
          `its stream would pass the limit of ${maxStreams} streams`,
        );
        continue;
      }
      share ??= this.register(createStream(name, signed[row] === 0, this.settings));
      if (share.row === NO_ROW) shares.push(share);
      pass.assign(share, row);
    }
    return shares;
  }
}
