import type { CalibrationTask, Calibrate } from './calibration/task.js';
import type { Observations, Rejection } from './observations.js';
import type { Decision, StreamEvent } from './results.js';
import { RowOrdered } from './rows.js';
import type { SeenIds } from './seen-ids.js';
import type { ScreeningSettings } from './settings.js';
import { awaitsFit, observe } from './stream/observe.js';
import type { Context, PendingFit, StreamState } from './stream/state.js';

/** One stream's part of a batch: a list that runs from `row` through the pass's `nextRow`. */
export interface Share {
  readonly stream: StreamState;
  readonly seenIds: SeenIds;
  row: number;
  lastRow: number;
}

export const NO_ROW = -1;

const UNSIGNED =
  'the statistic has no sign, but the earlier ones of its stream have: send its sign, or use another stream';

/** One batch on its way through its streams. */
export class Pass implements Context {
  readonly made = new RowOrdered<Decision>();
  readonly happened = new RowOrdered<StreamEvent>();
  readonly rejected = new RowOrdered<Rejection>();
  readonly decisions = this.made.items;
  readonly events = this.happened.items;
  private readonly nextRow: Int32Array;
  private readonly fits: Promise<void>[] = [];

  constructor(
    readonly settings: ScreeningSettings,
    readonly observations: Observations,
    private readonly calibrate: Calibrate,
  ) {
    this.nextRow = new Int32Array(observations.length);
  }

  assign(share: Share, row: number): void {
    if (share.row === NO_ROW) share.row = row;
    else this.nextRow[share.lastRow] = row;
    this.nextRow[row] = NO_ROW;
    share.lastRow = row;
  }

  reject(row: number, stream: string, kind: Rejection['kind'], reason: string): void {
    const { id } = this.observations.label(row);
    this.rejected.items.push({ kind, place: this.observations.place(row), reason, id, stream });
    this.rejected.credit(row);
  }

  startFit(pending: PendingFit, task: CalibrationTask): void {
    const outcome = this.calibrate(task);
    if (outcome instanceof Promise) {
      this.fits.push(outcome.then((result) => void (pending.result = result)));
    } else pending.result = outcome;
  }

  /** Screens every share. It ends with no fit running, so the state between batches is plain data. */
  async run(shares: readonly Share[]): Promise<void> {
    for (let left = shares; left.length > 0; left = left.filter(({ row }) => row !== NO_ROW)) {
      for (const share of left) this.advance(share);
      await Promise.all(this.fits.splice(0));
    }
  }

  /** Screens a share's rows up to the first that must wait for a fit. */
  private advance(share: Share): void {
    const { stream, seenIds } = share;
    const { observations, nextRow } = this;
    const { dedupeWindow } = this.settings;
    let { row } = share;
    for (; row !== NO_ROW && !awaitsFit(stream); row = nextRow[row]) {
      if (observations.signed[row] === 0 && !stream.folded) {
        this.reject(row, stream.name, 'invalid', UNSIGNED);
      } else if (dedupeWindow > 0 && !seenIds.add(observations.label(row).id)) {
        this.reject(
          row,
          stream.name,
          'duplicate',
          `the id is among the last ${dedupeWindow} of its stream`,
        );
      } else {
        observe(stream, this, row);
        this.made.credit(row);
        this.happened.credit(row);
      }
    }
    share.row = row;
  }
}
