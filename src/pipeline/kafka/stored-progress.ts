import type { Reader } from '../../io/kafka/reader.js';
import { StoredState, type Progress } from '../../io/kafka/state-topic.js';
import type { Topics } from '../../io/kafka/topics.js';
import type { KafkaPlan } from './plan.js';

/** How far the pipeline has committed, by partition. Reading this disturbs no running instance. */
export async function storedProgress(
  plan: KafkaPlan,
  topics: Topics,
  reader: Reader,
): Promise<Map<number, Progress>> {
  const found = new Map<number, Progress>();
  const state = await topics.find(plan.stateTopic);
  for (let partition = 0; partition < (state?.partitions ?? 0); partition++) {
    const stored = await StoredState.read(
      reader,
      { topic: plan.stateTopic, partition },
      'progress',
    );
    const progress = stored.progress();
    if (progress?.topic === plan.source.topic) found.set(partition, progress);
  }
  return found;
}
