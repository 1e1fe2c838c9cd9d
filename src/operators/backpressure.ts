// RxJS has no backpressure, so a source and the slow stages below it share a count of the work that
// one value has caused. The count travels with the call stack: any synchronous operator may stand
// between two stages, whether it drops values or multiplies them.
import { Observable, type Observer, type OperatorFunction } from 'rxjs';

interface Outstanding {
  tasks: number;
  readonly done: () => void;
}

/** Belongs to the value that is passing down a pipeline at this instant. */
let passing: Outstanding | undefined;

function emit<T>(observer: Pick<Observer<T>, 'next'>, value: T, work?: Outstanding): void {
  const outer = passing;
  passing = work;
  try {
    observer.next(value);
  } finally {
    passing = outer;
  }
}

function release(work: Outstanding | undefined): void {
  if (work && --work.tasks === 0) work.done();
}

/** Emits a value, and resolves once every `paced` stage below has finished with all it caused. */
export function handOver<T>(observer: Pick<Observer<T>, 'next'>, value: T): Promise<void> {
  return new Promise((done) => {
    const work = { tasks: 1, done };
    emit(observer, value, work);
    release(work);
  });
}

/** Like `concatMap`, and it also holds back a source that uses `handOver`. */
export function paced<In, Out>(task: (value: In) => Out | Promise<Out>): OperatorFunction<In, Out> {
  return (source) =>
    new Observable((subscriber) => {
      let queue = Promise.resolve();
      const perform = async (value: In, work?: Outstanding): Promise<void> => {
        try {
          if (!subscriber.closed) emit(subscriber, await task(value), work);
        } catch (error) {
          subscriber.error(error);
        } finally {
          release(work);
        }
      };
      return source.subscribe({
        next(value) {
          const work = passing;
          if (work) work.tasks++;
          queue = queue.then(() => perform(value, work));
        },
        // What arrived before a failure is still delivered.
        error: (error: unknown) => void queue.then(() => subscriber.error(error)),
        complete: () => void queue.then(() => subscriber.complete()),
      });
    });
}
