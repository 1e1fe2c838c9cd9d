import type { Command } from 'commander';
import type { OutputFormat } from '../io/files/decision-format.js';
import type { ReadOptions } from '../io/files/read-options.js';
import { DEFAULT_POSTERIOR_SETTINGS } from '../operators/posterior-settings.js';
import { settingsFrom } from '../operators/screen-options.js';
import { STANDARD_STREAM } from '../pipeline/defaults.js';
import type { TopicRange } from '../pipeline/kafka/topic-range.js';
import { runJob } from '../pipeline/local/job.js';
import {
  fileSource,
  simulationSource,
  topicSource,
  readOptionsIn,
  type LocalSource,
} from '../pipeline/local/sources.js';
import { summaryText } from '../pipeline/local/summary-text.js';
import type { Log } from '../pipeline/log.js';
import type { Order } from '../pipeline/order/orders.js';
import { withPipeline } from '../pipeline/session.js';
import type { MethodSettings } from '../pipeline/settings/load.js';
import type { PipelineFile } from '../pipeline/settings/schema.js';
import { screeningSettingsOf } from '../pipeline/settings/screening.js';
import { InputError } from '../screening/errors.js';
import type { ScreeningSettings } from '../screening/settings.js';
import { readOptionsFrom } from './input-options.js';
import { createProgressBar } from './progress.js';
import { replayLog } from './replay-log.js';
import { exitAsSignalled, stopSignal } from './signals.js';

interface ReplayOptions extends Partial<ScreeningSettings>, TopicRange {
  readonly order: Order;
  readonly seed: number | string;
  readonly workers: number;
  readonly batchSize?: number;
  readonly posterior: boolean;
  readonly state?: string;
  readonly pipeline?: string;
  readonly format: OutputFormat;
  readonly out?: string;
  readonly summary?: string;
  readonly report?: string;
  readonly posteriors?: string;
  readonly deadLetters?: string;
}

const RANGE = ['partition', 'fromOffset', 'toOffset', 'fromTime', 'toTime'] as const;

type Loaded = MethodSettings & Partial<Pick<PipelineFile, 'source'>>;

async function loadSettings(files: readonly string[], path?: string): Promise<Loaded | undefined> {
  if (path === undefined) return undefined;
  const { loadMethodSettings, loadPipelineFile } = await import('../pipeline/settings/load.js');
  return files.length > 0 ? loadMethodSettings(path) : loadPipelineFile(path);
}

/** An option that was typed overrides the pipeline file, which overrides an option's default. */
function optionsOver(command: Command, file?: Loaded): ReplayOptions {
  const typed = Object.entries(command.opts()).filter(
    ([key]) => command.getOptionValueSource(key) === 'cli',
  );
  const fromFile = file && {
    ...screeningSettingsOf(file),
    seed: file.seed,
    posterior: file.posterior.enabled,
    ...(file.source?.file && { order: file.source.file.order }),
  };
  return { ...command.opts<ReplayOptions>(), ...fromFile, ...Object.fromEntries(typed) };
}

function readOptionsOf(options: ReplayOptions, file?: Loaded): ReadOptions {
  const given = readOptionsFrom(options);
  const columns = file?.input.columns && { columns: { ...file.input.columns, ...given.columns } };
  return { ...file?.input, ...given, ...columns, batchSize: options.batchSize };
}

/** The source of the pipeline file itself. */
async function ownSource(
  file: PipelineFile,
  read: ReadOptions,
  options: ReplayOptions,
  log: Log,
): Promise<LocalSource> {
  const { simulate, file: files, kafka } = file.source;
  if (simulate) return simulationSource(simulate);
  if (files) return fileSource(files.paths, { ...readOptionsIn(files), ...read }, options.order);
  const { readTopic } = await import('../pipeline/kafka/topic-source.js');
  const model = { ...file.model, alternative: read.alternative ?? file.model.alternative };
  const batches = readTopic({ ...file, model, input: read as PipelineFile['input'] }, options, log);
  return topicSource(kafka!.topic, batches, read, options.order);
}

function checkUsage(command: Command, options: ReplayOptions, file?: Loaded): void {
  if (command.args.length === 0 && !file) {
    throw new InputError('replay needs a file, "-" for standard input, or --pipeline.');
  }
  if (RANGE.some((key) => options[key] !== undefined) && !file?.source?.kafka) {
    throw new InputError('A range applies to a Kafka topic: give --pipeline, and no file.');
  }
  if (command.getOptionValueSource('threshold') === 'cli' && options.rule !== 'threshold') {
    throw new InputError('--threshold applies only to --rule threshold.');
  }
  if (options.posteriors !== undefined && !options.posterior) {
    throw new InputError('--posteriors would be empty, since the posterior refreshes are off.');
  }
}

export async function replay(files: readonly string[], command: Command): Promise<void> {
  const file = await loadSettings(files, command.opts<ReplayOptions>().pipeline);
  const options = optionsOver(command, file);
  checkUsage(command, options, file);
  const bar = createProgressBar();
  const read: ReadOptions = { ...readOptionsOf(options, file), onProgress: (at) => bar.update(at) };
  const log = replayLog(files.includes(STANDARD_STREAM), (line) => bar.log(line));
  const source =
    files.length > 0
      ? fileSource(files, read, options.order)
      : await ownSource(file as PipelineFile, read, options, log);
  const { seed, workers, state, out = STANDARD_STREAM } = options;
  const screening = settingsFrom(options);
  const posterior = {
    ...(file?.posterior ?? DEFAULT_POSTERIOR_SETTINGS),
    enabled: options.posterior,
  };
  const monitored = options.report !== undefined;
  const sharesTerminal = out === STANDARD_STREAM && process.stdout.isTTY;
  const stop = stopSignal();
  const session = {
    name: file?.name ?? 'replay',
    screening,
    posterior,
    seed,
    workers,
    log,
    monitored,
  };
  const summary = await withPipeline(session, (pipeline) =>
    runJob(pipeline, {
      source,
      sink: { ...options, discoveries: out },
      state,
      stop,
      onInterrupt() {
        log.error({}, 'Interrupted. No output file or state has been changed.');
        exitAsSignalled(stop);
      },
      onBatch({ decisions }) {
        if (sharesTerminal && decisions.length > 0) bar.stop();
      },
    }),
  ).finally(() => bar.stop());
  process.stderr.write(summaryText(summary, screening));
}
