import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { drawNormal, seededRandom } from '../../src/math/random.js';
import { removeScratch, runCli, scratchDirectory } from '../support/cli.js';
import { csvRows } from '../support/csv-rows.js';
import { hasShared, sharedPath, sharedRows } from '../support/requirements.js';

afterAll(removeScratch);

function fileOf(text: string): string {
  const path = join(scratchDirectory(), 'matrix.csv');
  writeFileSync(path, text);
  return path;
}

/** 120 tests in groups of four. In the first 30 the second group is 4 higher. */
function matrixText(groups: string[]): string {
  const random = seededRandom('matrix');
  const samples = groups.flatMap((group) => [1, 2, 3, 4].map((n) => `${group}_${n}`));
  const rows = Array.from({ length: 120 }, (_, test) => {
    const shift = (sample: number) => (test < 30 && sample >> 2 === 1 ? 4 : 0);
    const values = samples.map((_, sample) => shift(sample) + drawNormal(random));
    return [`g${test}`, test < 30 ? 1 : 0, ...values];
  });
  return [['id', 'truth', ...samples], ...rows].join('\n') + '\n';
}

async function analyzeJson(file: string, ...options: string[]) {
  const { status, stdout, stderr } = await runCli(['analyze', file, '--json', ...options]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe.runIf(hasShared())('the public matrices', () => {
  it.each([
    ['hedenfalk-matrix.csv', '--log --test welch', 'hedenfalk-3170.csv'],
    ['choe-matrix.csv', '--centre', 'choe-11475.csv'],
    ['choe-matrix.csv', '--groups C,S', 'choe-11475-uncentred.csv'],
    ['alon-colon-matrix.csv', '--log --centre', 'alon-colon-2000.csv'],
  ])('%s %s gives the statistics of %s', async (matrix, options, derived) => {
    const command = ['analyze', sharedPath(`data/${matrix}`), '--method', 'bh', '--out', '-'];
    const { stdout } = await runCli([...command, ...options.split(' ')]);
    const z = new Map(csvRows(stdout).map((row) => [row.id, Number(row.z)]));
    const gaps = sharedRows(derived).map((row) => Math.abs(z.get(row.id)! - Number(row.z)));
    expect(Math.max(...gaps)).toBeLessThan(1e-9);
  });

  it('are read with no options, with advice where a logarithm is due', async () => {
    const run = (name: string) => runCli(['analyze', sharedPath(`data/${name}`), '--method', 'bh']);
    const ratios = await run('hedenfalk-matrix.csv');
    expect(ratios.stdout).toContain('3,226 two-sided tests');
    expect(ratios.stderr).toMatch(/"BRCA1" minus "BRCA2".*add --log/);
    expect((await run('choe-matrix.csv')).stderr).not.toContain('--log');
  });
});

describe('a matrix of replicates', () => {
  const twoGroups = fileOf(matrixText(['control', 'treated']));
  const threeGroups = fileOf(matrixText(['a', 'b', 'c']));

  it.each(['scores', 'groups', 'unknown-variance'])(
    'gives bdp and odp three groups as %s',
    async (model) => {
      const options = ['--method', 'bdp,odp', '--bdp-model', model, '--iterations', '50'];
      const { signed, methods } = await analyzeJson(threeGroups, ...options);
      expect(signed).toBe(false);
      for (const { trueDiscoveries, falseDiscoveries } of [methods.bdp, methods.odp]) {
        expect(trueDiscoveries).toBeGreaterThan(26);
        expect(falseDiscoveries).toBeLessThan(7);
      }
    },
  );

  it('follows the order of --groups, and looks on one side if asked', async () => {
    const found = async (groups: string) => {
      const options = ['--groups', groups, '--method', 'odp', '--alternative', 'greater'];
      return (await analyzeJson(twoGroups, ...options)).methods.odp.trueDiscoveries;
    };
    expect(await found('treated,control')).toBeGreaterThan(26);
    expect(await found('control,treated')).toBe(0);
  });

  it('keeps replicates and ids together when rows are skipped', async () => {
    const [header, ...rows] = matrixText(['control', 'treated']).split('\n');
    const odd = ['flat,0,1,1,1,1,1,1,1,1', 'gap,1,0.1,NA,-0.2,0.3,9,9.4,,8.8'];
    const file = fileOf([header, ...odd, ...rows].join('\n'));
    const options = ['--method', 'bdp', '--bdp-model', 'unknown-variance', '--iterations', '20'];
    const { stdout, stderr } = await runCli(['analyze', file, ...options, '--out', '-']);
    expect(stderr).toMatch(/line 2: the values do not vary/);
    const table = csvRows(stdout);
    expect(table).toHaveLength(121);
    expect(table[0]).toMatchObject({ id: 'gap', 'bdp.discovery': 'true' });
    expect(Number(table[0]['bdp.effect'])).toBeLessThan(-5);
  });

  it('lists the follow-ups that pay, sized for the replicates of the screen', async () => {
    const costs = ['--follow-up', 'reward=300,setup-cost=20', '--iterations', '50'];
    const { loss, discoveries, trueDiscoveries } = (await analyzeJson(twoGroups, ...costs)).methods
      .bdp;
    expect(loss.followUp).toMatchObject({ reward: 300, setupCost: 20, screenReplicates: 4 });
    expect(trueDiscoveries).toBeGreaterThan(26);
    expect(-loss.expectedLoss).toBeCloseTo(
      300 * loss.confirmations - loss.replicates - 20 * discoveries,
      6,
    );
    const { stdout } = await runCli(['analyze', twoGroups, ...costs, '--out', '-']);
    const listed = csvRows(stdout).filter((row) => row['bdp.discovery'] === 'true');
    expect(listed).toHaveLength(discoveries);
    expect(listed.reduce((sum, row) => sum + Number(row['bdp.sampleSize']), 0)).toBe(
      loss.replicates,
    );
  });

  it("knows the screen's replicates under an empirical null too", async () => {
    const options = ['--loss', 'follow-up', '--null-model', 'empirical', '--iterations', '20'];
    const { loss } = (await analyzeJson(twoGroups, ...options)).methods.bdp;
    expect(loss.followUp.screenReplicates).toBe(4);
  });

  it.each(['counts', 'effect'])('loses least under %s by the exact rule', async (name) => {
    const lossOf = async (...more: string[]) =>
      (await analyzeJson(twoGroups, '--loss', name, '--iterations', '50', ...more)).methods.bdp.loss
        .expectedLoss;
    const [exact, approximate] = [await lossOf(), await lossOf('--approximate')];
    expect(exact).toBeLessThanOrEqual(approximate);
    expect(approximate).toBeLessThan(0.95 * exact);
  });

  it.each([
    ['--loss effect --method bh', /Add it to --method/],
    ['--follow-up power=2', /--follow-up power/],
    ['--follow-up prize=2', /KEY is one of reward/],
    ['--loss counts --follow-up reward=5', /not of --loss counts/],
    ['--method odp --null-width 9', /from 0 to 5/],
    ['--method odp --null-width 1 --bdp-model groups', /point null/],
    ['--null-width 9', /from 0 to 5/],
    ['--chains 100', /--chains must be/],
    ['--bdp-model groups --null-model empirical --iterations 10', /the theoretical null/],
    ['--groups a,b', /give a label for each of the 8 samples/],
  ])('refuses %s', async (options, message) => {
    const { status, stderr } = await runCli(['analyze', twoGroups, ...options.split(' ')]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  it('names the option to add when the groups cannot be told, or the input not read twice', async () => {
    const unnamed = await runCli(['analyze', fileOf('id,ann,bob,cy,dee\ng1,1,2,3,5\n')]);
    expect([unnamed.status, unnamed.stderr]).toEqual([2, expect.stringContaining('give --groups')]);
    const input = matrixText(['a', 'b']);
    expect((await runCli(['analyze', '-'], { input })).stderr).toContain('add --test pooled');
    const piped = await runCli(['analyze', '-', '--test', 'pooled', '--method', 'bh'], { input });
    expect(piped.stdout).toContain('120 two-sided tests');
  });
});
