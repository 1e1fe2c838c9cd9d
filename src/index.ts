// The library. Every export here is a lasting promise.
export { deliver } from './operators/deliver.js';
export { discoveries, type DiscoveryHandlers } from './operators/discoveries.js';
export { pull } from './operators/pull.js';
export type { ScreenOptions } from './operators/screen-options.js';
export { screen } from './operators/screen.js';
export { validate, type Tests } from './operators/validate.js';
export { InputError } from './screening/errors.js';
export type { InputOptions } from './screening/input/options.js';
export type { Observations, Rejection } from './screening/observations.js';
export type {
  Decision,
  Screened,
  StreamEvent,
  StreamStatus,
  Warning,
} from './screening/results.js';
export { analyze } from './pipeline/analysis/library.js';
export type {
  Analysis,
  AnalyzeOptions,
  MethodName,
  Statistics,
} from './pipeline/analysis/library.js';
