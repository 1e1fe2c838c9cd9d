// Reads the experiments of the `analyze` command.
import { RejectionReport } from '../io/files/dead-letters.js';
import { readObservations } from '../io/files/read-observations.js';
import { ExperimentCollector } from '../pipeline/analysis/experiments.js';
import type { AnalysisSettings, Experiment } from '../pipeline/analysis/method.js';
import { InputError } from '../screening/errors.js';
import { quoted } from '../screening/input/text.js';
import { EXTENSIONS } from './analyze-extensions.js';
import { readOptionsFrom } from './input-options.js';
import type { ProgressBar } from './progress.js';

export interface AnalyzeCommandOptions extends Partial<AnalysisSettings> {
  readonly method?: readonly string[];
  readonly stream?: string;
  readonly json?: boolean;
  readonly out?: string;
  readonly report?: string;
}

export interface AnalysisInput {
  readonly experiments: readonly Experiment[];
  /** How many records were skipped. */
  readonly invalid: number;
  /** What the user was told of the input, for the report. */
  readonly notes: readonly string[];
}

async function readStatistics(
  files: readonly string[],
  options: AnalyzeCommandOptions & AnalysisSettings,
  bar: ProgressBar,
): Promise<AnalysisInput> {
  const notes: string[] = [];
  const notify = (message: string): void => {
    notes.push(message);
    bar.log(message);
  };
  const readOptions = readOptionsFrom(options);
  const collector = new ExperimentCollector({ ...options, carry: readOptions.carry });
  const rejections = new RejectionReport();
  const batches = readObservations(files, {
    ...readOptions,
    onNotice: notify,
    onProgress: (progress) => bar.update(progress),
  });
  for await (const batch of batches) {
    for (const line of rejections.add(batch.rejections)) bar.log(line);
    collector.add(batch);
  }
  const skipped = rejections.summary();
  if (skipped) notify(skipped);
  const experiments = collector.finish(notify);
  if (experiments.length > 0) return { experiments, invalid: rejections.total, notes };
  const where = options.stream === undefined ? '' : ` in a stream named ${quoted(options.stream)}`;
  throw new InputError(`the input has no valid test${where}.`);
}

export async function readExperiments(
  files: readonly string[],
  options: AnalyzeCommandOptions & AnalysisSettings,
  bar: ProgressBar,
): Promise<AnalysisInput> {
  for (const extension of EXTENSIONS) {
    const experiments = await extension.read?.(files, options);
    if (experiments) return { experiments, invalid: 0, notes: [] };
  }
  return readStatistics(files, options, bar);
}
