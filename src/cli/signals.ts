import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Ends the process with the status that a shell gives for the signal that aborted `stop`. */
export function exitAsSignalled(stop: AbortSignal): never {
  process.exit(128 + constants.signals[stop.reason as (typeof SIGNALS)[number]]);
}

/** Aborts at the first SIGINT or SIGTERM, with its name as the reason. A second ends the process. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of SIGNALS) {
    process.on(name, () => {
      if (controller.signal.aborted) exitAsSignalled(controller.signal);
      controller.abort(name);
    });
  }
  return controller.signal;
}
