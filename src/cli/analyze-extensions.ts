import type { Command, OptionValues } from 'commander';
import { decisionExtension } from './analyze-decisions.js';
import { samplerExtension } from './analyze-samplers.js';

/** A family of `analyze` options. Their values reach every method as part of its settings. */
export interface AnalyzeExtension {
  addOptions(command: Command): void;
  /** Takes over the whole command. Gives false to leave it to the usual analysis. */
  run?(files: readonly string[], options: OptionValues): Promise<boolean>;
}

export const EXTENSIONS: readonly AnalyzeExtension[] = [samplerExtension, decisionExtension];
