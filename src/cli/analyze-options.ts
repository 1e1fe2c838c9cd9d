// The options of `analyze` for matrices of replicates, for losses and for spatial fields.
import { InvalidArgumentError, Option, type OptionValues } from 'commander';
import { PARTITION_CHOICES } from '../methods/bdp/posterior.js';
import { GROUP_TESTS } from '../methods/replicates.js';
import { BDP_MODELS, LOSSES } from '../pipeline/analysis/decision-options.js';
import { DEFAULT_ANALYSIS_SETTINGS } from '../pipeline/analysis/settings.js';
import { FIELD_ROLES, type Threshold } from '../pipeline/analysis/spatial/options.js';
import { InputError } from '../screening/errors.js';
import type { AnalyzeExtension } from './analyze-extensions.js';
import { finiteNumber, numberOption, positiveNumber } from './option-values.js';

const FOLLOW_UP_KEYS = [
  'reward',
  'setupCost',
  'level',
  'power',
  'correlation',
  'agreement',
  'screenReplicates',
];
const MATRIX_KEYS = ['groups', 'test', 'log', 'centre'];
const TEST_KEYS = [
  'loss',
  'followUp',
  'approximate',
  'bdpModel',
  'nullWidth',
  'nullModel',
  'alternative',
  'stream',
  'column',
];
const SPATIAL_KEYS = ['above', 'below', 'regionPenalty', 'spatialColumns'];
const BDP = { method: ['bdp'] };
const SPATIAL = { method: ['spatial'] };

const zeroOrMore = numberOption('a number, 0 or more', (value) => value >= 0);
const percentage = numberOption('above 0% and below 100%', (value) => value > 0 && value < 100);

/** Reads a=1,b=2. A key may be in any letter case, with or without hyphens. */
function assignments<Value>(
  keys: readonly string[],
  read: (text: string) => Value,
): (text: string, earlier?: Record<string, Value>) => Record<string, Value> {
  return (text, earlier) => {
    const entries = text.split(',').map((part): [string, Value] => {
      const [given, ...value] = part.split('=');
      const key = keys.find((k) => k.toLowerCase() === given.trim().replace('-', '').toLowerCase());
      if (key !== undefined && value.length > 0) return [key, read(value.join('=').trim())];
      throw new InvalidArgumentError(`Write KEY=VALUE, where KEY is one of ${keys.join(', ')}.`);
    });
    return { ...earlier, ...Object.fromEntries(entries) };
  };
}

function threshold(text: string): Threshold {
  if (!text.endsWith('%')) return { value: finiteNumber(text) };
  return { share: percentage(text.slice(0, -1)) / 100 };
}

const matrixOptions = (): Option[] => [
  new Option(
    '--groups <labels>',
    "a label for each sample column (- drops one), or the header's groups to compare",
  ).argParser((text) => text.split(',').map((label) => label.trim())),
  new Option('--test <name>', 'the statistic (default: pooled for two groups, else f)').choices(
    GROUP_TESTS,
  ),
  new Option('--log', 'take log2 of every value'),
  new Option('--centre', "subtract each sample's mean, after any log"),
];

const bdpOptions = (): Option[] => [
  new Option('--bdp-model <name>', 'the last two need a matrix (default: scores)').choices(
    BDP_MODELS,
  ),
  new Option(
    '--bdp-partition <name>',
    'the clusters behind the BDP statistic (default: last)',
  ).choices(PARTITION_CHOICES),
  new Option('--null-width <z>', 'count effects up to this size as null').argParser(zeroOrMore),
  new Option('--loss <name>', 'call the tests that minimise this loss')
    .choices(LOSSES)
    .implies(BDP),
  new Option(
    '--false-cost <cost>',
    'the cost of a false call, in true ones (default: 4)',
  ).argParser(positiveNumber),
  new Option('--follow-up <settings>', 'the follow-up loss, as in reward=100,setup-cost=10')
    .argParser(assignments(FOLLOW_UP_KEYS, finiteNumber))
    .implies(BDP),
  new Option('--approximate', 'minimise the loss by a single statistic, not exactly').implies(BDP),
];

const spatialOptions = (): Option[] => [
  new Option('--above <level>', 'find regions above this value, or in the top share, as in 10%')
    .argParser(threshold)
    .conflicts('below')
    .implies(SPATIAL),
  new Option('--below <level>', 'find regions below this value, or in the bottom share')
    .argParser(threshold)
    .implies(SPATIAL),
  new Option(
    '--region-penalty <cost>',
    'the cost of each separate region (default: half of --false-cost)',
  ).argParser(zeroOrMore),
  new Option(
    '--spatial-columns <names>',
    'name columns, as in value=signal,replicate=scan',
  ).argParser(assignments(FIELD_ROLES, String)),
];

function hasAny(options: OptionValues, keys: readonly string[]): boolean {
  return keys.some((key) => options[key] !== undefined);
}

/** Whether an option says that the input is a matrix, whatever its columns are called. */
export function wantsMatrix(options: OptionValues): boolean {
  return hasAny(options, MATRIX_KEYS);
}

/** An option that changes the decision must never be passed over in silence. */
function checkCombination(options: OptionValues, methods: readonly string[] | undefined): void {
  if (methods?.includes('spatial')) {
    if (methods.length > 1 || hasAny(options, [...MATRIX_KEYS, ...TEST_KEYS])) {
      throw new InputError('spatial runs alone, without the other methods or their options.');
    }
    if (options.alpha !== DEFAULT_ANALYSIS_SETTINGS.alpha) {
      throw new InputError('spatial minimises a loss and has no --alpha. Set --false-cost.');
    }
    if (hasAny(options, ['above', 'below'])) return;
    throw new InputError('say which regions to find, as in --above 2, --below -2 or --below 10%.');
  }
  if (hasAny(options, SPATIAL_KEYS)) {
    throw new InputError('the spatial options need --method spatial, and --above or --below.');
  }
}

export const decisionExtension: AnalyzeExtension = {
  addOptions(command) {
    const groups = {
      'A matrix of replicates:': matrixOptions(),
      'Options of bdp and odp:': bdpOptions(),
      'Regions of plates and scans (--method spatial):': spatialOptions(),
    };
    for (const [title, options] of Object.entries(groups)) {
      for (const option of options) command.addOption(option.helpGroup(title));
    }
  },
  async run(files, options) {
    const methods = options.method as string[] | undefined;
    checkCombination(options, methods);
    if (!methods?.includes('spatial')) return false;
    await (await import('./analyze-spatial.js')).runSpatial(files, options);
    return true;
  },
};
