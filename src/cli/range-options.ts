// The options that choose a part of the input topic.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { wholeNumber } from './option-values.js';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?$/;

/** UTC unless a zone is given, so that a range means the same on every machine. */
function time(text: string): number {
  if (/^\d{12,15}$/.test(text)) return Number(text);
  const [, date, clock = 'T00:00', zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  const parsed = Date.parse(date + clock + zone);
  // Date.parse reads 30 February as a day in March.
  if (!Number.isNaN(parsed) && new Date(date).toISOString().startsWith(date)) return parsed;
  throw new InvalidArgumentError(
    'It must be a time such as 2025-03-01T12:00:00Z, or milliseconds since 1970.',
  );
}

export function partitionOption(): Option {
  return new Option('--partition <numbers>', 'only these partitions, as in 0,3').argParser(
    (text, earlier: number[] = []) => [...earlier, ...text.split(',').map(wholeNumber)],
  );
}

/** The command's options are then a TopicRange. */
export function addRangeOptions(command: Command): Command {
  const options = [
    partitionOption(),
    new Option('--from-offset <offset>', 'start here (default: where the live models began)')
      .argParser(wholeNumber)
      .conflicts('fromTime'),
    new Option('--to-offset <offset>', 'stop before this offset (default: the present end)')
      .argParser(wholeNumber)
      .conflicts('toTime'),
    new Option('--from-time <time>', 'start at this Kafka timestamp (ISO 8601)').argParser(time),
    new Option('--to-time <time>', 'stop before this Kafka timestamp').argParser(time),
  ];
  for (const option of options) command.addOption(option.helpGroup('Range of the topic:'));
  return command;
}
