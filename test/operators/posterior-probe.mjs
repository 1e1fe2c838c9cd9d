// The built posterior worker, with two streams that a test can use to look inside it.
import { getPriority } from 'node:os';
import process from 'node:process';
import refresh from '../../dist/operators/posterior-worker.js';

export default function probe(task) {
  if (task.window.stream === 'die') process.exit(1);
  return task.window.stream === 'priority' ? getPriority() : refresh(task);
}
