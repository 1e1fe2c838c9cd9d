import type { Method } from './method.js';

export interface MethodEntry {
  /** What the method is, in one line of help. */
  readonly summary: string;
  /** Whether the comparison that needs no options includes it, given the number of tests. */
  readonly byDefault?: (tests: number) => boolean;
  /** Loaded on demand, so that a command pays only for the methods that it runs. */
  load(): Promise<Method>;
}

const BAYESIAN = {
  dpmm: {
    summary: 'Dirichlet process mixture of betas, with credible intervals (Tang, Ghosal & Roy)',
    byDefault: (tests) => tests <= 200_000,
    load: async () => (await import('./dpmm.js')).dpmm,
  },
  fnh: {
    summary: 'calls as many tests as a normal mixture expects effects, beside the Bayes rule',
    load: async () => (await import('./fnh.js')).fnh,
  },
} satisfies Record<string, MethodEntry>;

const DECISION_THEORETIC = {
  // bdp, odp
} satisfies Record<string, MethodEntry>;

const FREQUENTIST = {} satisfies Record<string, MethodEntry>;

export const METHODS = { ...BAYESIAN, ...DECISION_THEORETIC, ...FREQUENTIST };

export type MethodName = keyof typeof METHODS;
