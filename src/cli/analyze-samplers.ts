import { Option } from 'commander';
import type { AnalyzeExtension } from './analyze-extensions.js';
import { positiveInteger, probability } from './option-values.js';

export const samplerExtension: AnalyzeExtension = {
  addOptions(command) {
    command
      .option('--chains <n>', 'chains of each sampler (default: 4)', positiveInteger)
      .option(
        '--iterations <n>',
        'iterations of each chain after its warm-up (default: enough to converge)',
        positiveInteger,
      )
      .addOption(
        new Option('--sampler <name>', 'the sampler of dpmm; no-gaps is the slow original').choices(
          ['binned', 'no-gaps'],
        ),
      )
      .option(
        '--pfdr-levels <p,...>',
        'p-values at which dpmm gives its error rates (default: 0.001,0.01,0.05)',
        (text) => text.split(',').map((level) => probability(level.trim())),
      );
  },
};
