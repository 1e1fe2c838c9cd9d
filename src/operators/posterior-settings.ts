import type { RefreshSettings } from '../methods/posterior/refresh.js';

export interface PosteriorSettings extends RefreshSettings {
  readonly enabled: boolean;
  /** A stream is due for a refresh once it has this many new observations, … */
  readonly everyObservations: number;
  /** … or once a new observation has waited this long. */
  readonly everySeconds: number;
  readonly workers: number;
  /** The greatest share of its time that a worker spends on refreshes while input is running. */
  readonly dutyCycle: number;
  /** How many streams, the largest first, get a last refresh when a finite input ends. */
  readonly finalStreams?: number;
}

/** Without `finalStreams`: every stream if there are `allUpTo` or fewer, else only `ofMany`. */
export const FINAL_STREAMS = { allUpTo: 32, ofMany: 4 } as const;

export const DEFAULT_POSTERIOR_SETTINGS: PosteriorSettings = {
  enabled: true,
  everyObservations: 5000,
  everySeconds: 15,
  workers: 1,
  dutyCycle: 0.25,
  pfdrLevel: 0.01,
};
