import {
  DEFAULT_STREAM,
  type Label,
  type Observations,
  type Place,
  type Rejection,
} from '../observations.js';
import { Scores } from './scores.js';

/** The rows of one batch of records. */
export class RecordRows {
  readonly scores = new Scores();
  readonly rejections: Rejection[] = [];
  private readonly labels: (() => Label)[] = [];
  private readonly places: Place[] = [];
  private readonly streams: string[] = [];
  private readonly batches: (string | undefined)[] = [];

  /** Completes the row whose score was just added. Few labels are ever asked for. */
  complete(
    label: () => Label,
    place: Place,
    stream: string | undefined,
    batch: string | undefined,
  ): void {
    this.labels.push(label);
    this.places.push(place);
    this.streams.push(stream ?? DEFAULT_STREAM);
    this.batches.push(batch);
  }

  observations(partition?: number): Observations {
    const { scores, labels, places, streams, batches, rejections } = this;
    return {
      ...scores.columns(),
      stream: streams.some((stream) => stream !== DEFAULT_STREAM) ? streams : undefined,
      batch: batches.some((batch) => batch !== undefined) ? batches : undefined,
      partition,
      rejections,
      label: (row) => labels[row](),
      place: (row) => places[row],
    };
  }
}
