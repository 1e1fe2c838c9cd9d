// `npm run chaos [-- SEED]`: after each fault, the committed output must be an undisturbed run's.
import { isDeepStrictEqual } from 'node:util';
import { formatTable } from '../../src/pipeline/text.js';
import { startBroker } from '../kafka/support/broker.js';
import { DISTURBANCES, undisturbed } from './disturbances.js';
import { runTrial } from './trial.js';

const size = { records: 200_000, kills: 20, seed: Number(process.argv[2] ?? 1) };
const HEADER = ['fault', 'discoveries', 'dead letters', 'aborted', 'restores', 'output', 'verify'];

process.once('SIGINT', () => process.exit(130));
const broker = await startBroker();
try {
  const expected = await runTrial(broker, undisturbed, size);
  if (expected.discoveries.length === 0) throw new Error('The undisturbed run found nothing.');
  const rows = [];
  for (const [name, disturbance] of Object.entries(DISTURBANCES)) {
    console.error(`${name}...`);
    const outcome = await runTrial(broker, disturbance, size);
    const { discoveries, deadLetters, abortedDiscoveries, restores, verified } = outcome;
    const isSame =
      isDeepStrictEqual(discoveries, expected.discoveries) &&
      isDeepStrictEqual(deadLetters, expected.deadLetters);
    if (!isSame || !verified) process.exitCode = 1;
    const verdicts = [isSame ? 'identical' : 'DIFFERS', verified ? 'passes' : 'FAILS'];
    const counts = [discoveries.length, deadLetters.length, abortedDiscoveries, restores];
    rows.push([name, ...counts, ...verdicts]);
  }
  console.log(`${size.records} records, 4 partitions, 8 streams, ${size.kills} kills.\n`);
  console.log(formatTable(HEADER, rows));
} finally {
  await broker.stop();
}
