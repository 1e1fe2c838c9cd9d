import { spawnSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { seededRandom } from '../../src/math/random.js';
import { assay, simulate } from '../scorecard/streams.js';
import { CLI } from '../support/cli.js';
import { screenTests } from '../support/observations.js';
import {
  measureProcess,
  medians,
  REPEATS,
  scaled,
  seconds,
  withScratch,
  type Line,
} from './harness.js';

const PYTHON = process.env.PYTHON ?? 'python3';
const PEER = join(import.meta.dirname, 'addis.py');
const work = 'replay --rule addis, 100,000 p-values';

export default async function (): Promise<Line[]> {
  if (spawnSync(PYTHON, ['-c', 'import online_fdr.p_values']).status !== 0) {
    return [{ work, unit: 's', skipped: 'pip install online-fdr (PYTHON names the interpreter)' }];
  }
  const tests = simulate(seededRandom('addis'), scaled(1e5), {
    assay: () => assay('C2', 0.98),
    folded: true,
  });
  return withScratch(async (directory) => {
    const file = join(directory, 'p.csv');
    await writeFile(file, `p\n${Array.from(tests.p!).join('\n')}\n`);
    const printed = { ours: '', baseline: '' };
    const timed = (who: keyof typeof printed, command: string, args: string[]) => async () => {
      const cost = await measureProcess(command, args, {
        stdout: async (output) => (printed[who] = await text(output)),
      });
      return cost.seconds;
    };
    const times = await medians(Math.min(REPEATS, 3), {
      ours: timed('ours', process.execPath, [
        CLI,
        'replay',
        file,
        '--rule',
        'addis',
        '--no-posterior',
      ]),
      baseline: timed('baseline', PYTHON, [PEER, file]),
    });
    const note = `${printed.ours.split('\n').length - 1} and ${printed.baseline.trim()} discoveries`;
    const target = { ratio: 'baseline/ours', atLeast: 30 } as const;
    const { warm } = await medians(REPEATS, {
      warm: () => seconds(() => screenTests(tests, { rule: 'addis' })),
    });
    const line = { work, unit: 's', against: 'online-fdr', ...times };
    return [
      { ...line, target, note },
      {
        ...line,
        work: 'The same screening in a running process',
        ours: warm,
        target: { ratio: target.ratio },
      },
    ];
  });
}
