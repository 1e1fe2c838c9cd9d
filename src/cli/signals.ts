import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** The shell's convention for a process that a signal ended. */
export function signalStatus(name: (typeof SIGNALS)[number]): number {
  return 128 + constants.signals[name];
}

/** Aborts at the first SIGINT or SIGTERM, with its name as the reason. A second ends the process. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of SIGNALS) {
    process.on(name, () => {
      if (controller.signal.aborted) process.exit(signalStatus(name));
      controller.abort(name);
    });
  }
  return controller.signal;
}
