import { once } from 'node:events';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import {
  ROOT,
  jsonLines,
  removeScratch,
  runCli,
  scratchDirectory,
  startCli,
} from '../support/cli.js';

const cwd = scratchDirectory();
afterAll(removeScratch);

const run = (args: string) => runCli(args.split(' '), { cwd });
const PAGE = /http:\/\/127\.0\.0\.1:(\d+)/;

describe('fdrstream', () => {
  it('lists its commands', async () => {
    const { status, stdout } = await run('--help');
    expect(status).toBe(0);
    for (const name of 'demo run replay analyze simulate produce archive verify lint'.split(' ')) {
      expect(stdout).toMatch(new RegExp(`^  ${name} `, 'm'));
    }
  });

  it('suggests a command for a misspelt one, with status 2', async () => {
    expect(await run('repaly')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('replay?'),
    });
  });
});

describe('simulate', () => {
  it('draws from the null and the share of effects that it is given', async () => {
    const { stdout } = await run(
      'simulate -n 20000 --pi0 0.8 --null-mean 0.3 --null-sd 1.3 --format jsonl',
    );
    const nulls = jsonLines(stdout).filter(({ truth }) => truth === 0);
    const mean = (f: (z: number) => number) =>
      nulls.reduce((sum, { z }) => sum + f(z), 0) / nulls.length;
    // Each bound is four standard errors.
    expect(Math.abs(nulls.length / 20_000 - 0.8)).toBeLessThan(0.012);
    expect(Math.abs(mean((z) => z) - 0.3)).toBeLessThan(0.042);
    expect(Math.abs(Math.sqrt(mean((z) => (z - 0.3) ** 2)) - 1.3)).toBeLessThan(0.03);
  });

  it('repeats itself for one seed only', async () => {
    const outputs = await Promise.all(
      [1, 1, 2].map((seed) => run(`simulate -n 3 --streams 2 --seed ${seed}`)),
    );
    const [first, again, other] = outputs.map(({ stdout }) => stdout);
    expect(first).toMatch(/^id,stream,z,truth\nt1,assay-1,.*\nt2,assay-2,.*\nt3,assay-1,.*\n$/);
    expect(again).toBe(first);
    expect(other).not.toBe(first);
  });

  it('ends quietly when its reader goes away', async () => {
    const endless = startCli(['simulate', '-n', '1e12']);
    endless.child.stdout.once('data', () => endless.child.stdout.destroy());
    expect(await endless.finished).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('lint', () => {
  it('passes every pipeline that is shipped', async () => {
    const paths = readdirSync(join(ROOT, 'pipelines')).map((name) => join(ROOT, 'pipelines', name));
    expect(await runCli(['lint', ...paths])).toMatchObject({ status: 0, stdout: '' });
  });

  it('reports on every file, with status 2', async () => {
    writeFileSync(
      join(cwd, 'bad.yaml'),
      'source: { file: { paths: [a] } }\ndecide:\n  alfa: 0.1\n',
    );
    const { status, stderr } = await run('lint bad.yaml absent.yaml');
    expect(status).toBe(2);
    expect(stderr).toMatch(/bad\.yaml:3:3: .*"alfa".*\nabsent\.yaml: .*no such file/);
  });
});

describe('run', () => {
  it('serves an endless simulation, logs JSON, and stops in good order', async () => {
    writeFileSync(
      join(cwd, 'endless.yaml'),
      `source: { simulate: { rate: 5000, assays: [{ stream: a, pi0: 0.8 }] } }
sink: { file: { summary: summary.json } }
posterior: { enabled: false }
http: { port: 0 }`,
    );
    const service = startCli(['run', 'endless.yaml'], { cwd });
    try {
      const [url] = await service.waitFor(PAGE);
      await service.waitFor(/"discovery":true/);
      expect((await fetch(`${url}/readyz`)).status).toBe(200);
      const metrics = await (await fetch(`${url}/metrics`)).text();
      expect(metrics).toMatch(/^fdrstream_observations_total\{.*stream="a".*\} [1-9]/m);
    } finally {
      await service.stop();
    }
    const { status, stdout, stderr } = await service.finished;
    const discoveries = jsonLines(stdout).length;
    expect(status).toBe(0);
    expect(jsonLines(stderr).at(-1)).toMatchObject({ level: 'info', discoveries });
    const summary = JSON.parse(readFileSync(join(cwd, 'summary.json'), 'utf8'));
    expect(summary.streams).toMatchObject([{ discoveries }]);
  });
});

describe('demo', () => {
  it("finds a free port, ends by itself, and scores the discoveries of its pipeline's file", async () => {
    const squatter = createServer().listen(0, '127.0.0.1');
    await once(squatter, 'listening');
    const { port } = squatter.address() as AddressInfo;
    const demo = await startCli(['demo', '--seconds', '0', '--port', `${port}`]).finished;
    squatter.close();
    expect(demo.status).toBe(0);
    expect(Number(PAGE.exec(demo.stderr)![1])).not.toBe(port);

    const cells = /^drifting .*/m
      .exec(demo.stdout)![0]
      .replaceAll(',', '')
      .split(/ +/)
      .map(parseFloat);
    const [, , , ourTrue, ourFalse, ourShare, , , addisShare] = cells;
    expect(ourShare).toBeLessThan(10);
    expect(addisShare).toBeGreaterThan(20);

    const text = readFileSync(join(ROOT, 'pipelines/demo.yaml'), 'utf8');
    writeFileSync(join(cwd, 'demo.yaml'), text.replace(/^ +rate: .*$/m, ''));
    const { stdout } = await run('replay --pipeline demo.yaml --no-posterior');
    const hits = jsonLines(stdout).filter(({ stream }) => stream === 'drifting');
    const count = (truth: number) => hits.filter((hit) => hit.truth === truth).length;
    expect([ourTrue, ourFalse]).toEqual([count(1), count(0)]);
  });
});
