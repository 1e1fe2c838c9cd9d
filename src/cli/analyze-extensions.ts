import type { Command, OptionValues } from 'commander';
import type { Experiment } from '../pipeline/analysis/method.js';
import { samplerExtension } from './analyze-samplers.js';

/** A family of `analyze` options. Their values reach every method as part of its settings. */
export interface AnalyzeExtension {
  addOptions(command: Command): void;
  /** Reads input that is no table of statistics. Gives undefined to leave the input to others. */
  read?(files: readonly string[], options: OptionValues): Promise<Experiment[] | undefined>;
  /** Takes over the whole command. Gives false to leave it to the usual analysis. */
  run?(files: readonly string[], options: OptionValues): Promise<boolean>;
}

export const EXTENSIONS: readonly AnalyzeExtension[] = [
  samplerExtension,

  // replicates, losses, spatial
];
