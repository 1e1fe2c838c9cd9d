import { Command } from 'commander';

const HELP = `
The log goes to standard error, as JSON lines. SIGTERM or Ctrl-C finishes the work in hand and
then stops. A second signal stops at once.

Example:
  KAFKA_BROKERS=127.0.0.1:9092 fdrstream run pipelines/live.yaml`;

export function runCommand(): Command {
  return new Command('run')
    .summary('run a pipeline file as a service')
    .description('Screen the source that a pipeline file names, until it ends or is stopped.')
    .argument('<pipeline.yaml>', 'the pipeline file')
    .addHelpText('after', HELP)
    .action(async (path: string) => (await import('./run-action.js')).run(path));
}
