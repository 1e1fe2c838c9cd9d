import { vi } from 'vitest';

const LOADER = '../../src/math/wasm/load-kernel.js';

/** Imports fresh copies of modules, which then run their plain TypeScript alone. */
export async function withoutKernels<T>(load: () => Promise<T>): Promise<T> {
  vi.resetModules();
  vi.doMock(LOADER, async (original) => ({ ...(await original()), loadKernel: () => () => null }));
  return load().finally(() => vi.doUnmock(LOADER));
}
