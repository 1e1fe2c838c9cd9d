// The topics that a running pipeline writes to, and the messages that it writes.
import { decisionJson } from '../../io/files/decision-format.js';
import type { Connection } from '../../io/kafka/connection.js';
import { messageEncoder, type Encoder, type Encoding } from '../../io/kafka/encoder.js';
import { Topics, type Topic } from '../../io/kafka/topics.js';
import type { Delivery, Message } from '../../io/kafka/writer.js';
import type { PosteriorRecord } from '../../methods/posterior/record.js';
import type { Place, Rejection } from '../../screening/observations.js';
import type { Decision } from '../../screening/results.js';
import type { Log } from '../log.js';
import type { KafkaPlan } from './plan.js';

export const DECISION_ENCODING: Encoding<Decision> = { schema: 'decision', json: decisionJson };

type DeadLetterRecord = Omit<Rejection, 'place'> & Place;

/** In the input's order, which does not depend on where the batches were cut. */
export function deadLetterRecords(rejections: readonly Rejection[] = []): DeadLetterRecord[] {
  return rejections
    .map(({ kind, reason, place, ...rest }) => ({ kind, reason, ...place, ...rest }))
    .sort((a, b) => Number(a.offset) - Number(b.offset));
}

/** Each input partition writes to the partition of the same number, where there is one. */
export function outputPartition(topic: Topic, inputPartition: number): number {
  return inputPartition % topic.partitions;
}

export class Output<T extends { readonly stream?: string }> {
  constructor(
    private readonly topic: Topic,
    private readonly encode: Encoder<T>,
  ) {}

  message(record: T): Message {
    return { key: Buffer.from(record.stream ?? ''), value: this.encode(record) };
  }

  delivery(inputPartition: number, messages: readonly Message[]): Delivery {
    return { topic: this.topic, partition: outputPartition(this.topic, inputPartition), messages };
  }
}

export interface Outputs {
  /** As many as the input topic had when these were prepared. */
  readonly partitions: number;
  readonly state: Topic;
  readonly discoveries: Output<Decision>;
  readonly deadLetters: Output<DeadLetterRecord>;
  readonly posteriors?: Output<PosteriorRecord>;
}

/** Creates the topics that are missing, and registers the schemas of the confluent format. */
export async function prepareOutputs(
  connection: Connection,
  { source, sink, stateTopic }: KafkaPlan,
  log: Log,
): Promise<Outputs> {
  const topics = new Topics(connection);
  const { partitions, cleanupPolicy } = await topics.input(source.topic);
  const warnIfCompacted = (topic: string, policy?: string): void => {
    if (!policy?.includes('compact')) return;
    const loss = 'Kafka will delete all but the last record of each key. Set it to delete.';
    log.warn({ topic }, `The topic "${topic}" has cleanup.policy=${policy}, so ${loss}`);
  };
  const output = async <T extends object>(
    name: string,
    encoding: Encoding<T>,
  ): Promise<Output<T>> => {
    const topic = await topics.ensure(name, { numPartitions: partitions });
    if (encoding.schema !== 'posterior') warnIfCompacted(name, topic.cleanupPolicy);
    const target = { topic: name, format: sink.format, registry: source.registry };
    return new Output(topic, await messageEncoder(target, encoding));
  };
  warnIfCompacted(source.topic, cleanupPolicy);
  return {
    partitions,
    state: await topics.ensureState(stateTopic, partitions),
    discoveries: await output(sink.discoveries, DECISION_ENCODING),
    deadLetters: await output(sink.deadLetters, { schema: 'dead-letter' }),
    posteriors: sink.posteriors
      ? await output(sink.posteriors, { schema: 'posterior' })
      : undefined,
  };
}
