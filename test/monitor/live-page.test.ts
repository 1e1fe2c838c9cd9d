import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { serveMonitor } from '../../src/monitor/server.js';
import { hasCommand } from '../support/requirements.js';
import * as browsing from './support/browser.js';
import { attachScreener, AWKWARD_NAMES, newMonitor, posteriorOf } from './support/rig.js';

const { cardOf, openPage, PATIENCE } = browsing;

describe.runIf(hasCommand('chromium'))('the live page', () => {
  let browser: Browser;
  const cleanups: (() => Promise<void>)[] = [];
  beforeAll(async () => void (browser = await browsing.launchChromium()));
  afterAll(() => browser.close());
  afterEach(async () => {
    for (const cleanup of cleanups.splice(0)) await cleanup();
  });

  async function open(token?: string) {
    const monitor = newMonitor();
    monitor.health.ready();
    const server = await serveMonitor(monitor, { port: 0, token });
    const httpCredentials = token ? { username: 'anyone', password: token } : undefined;
    const opened = await openPage(browser, server.url, { httpCredentials });
    cleanups.push(() => opened.page.close(), server.close);
    const tests = () => opened.page.locator('.figure .value').first().textContent();
    return { monitor, server, tests, ...attachScreener(monitor), ...opened };
  }

  it('fills in and updates by itself, with no error and no outside request', async () => {
    const { page, problems, requests, server, monitor, simulate, tests } = await open();
    await page.getByText('Waiting for the first results.').waitFor();
    await simulate(['kinase', 'viability'], 3_000);
    await expect.poll(tests, PATIENCE).toBe('3,000');
    await expect.poll(() => page.locator('svg.plot').count(), PATIENCE).toBe(4);

    await simulate(['kinase'], 3_000, { nullMean: 1 });
    monitor.recordPosterior(posteriorOf('kinase', { seq: 6_000 }), 1);
    await expect.poll(tests, PATIENCE).toBe('6,000');
    await page.getByText('Changed near test').waitFor();
    await cardOf(page, 'Comparison of methods').getByText('85.0% to 91.0%').waitFor();
    await cardOf(page, 'Local false discovery rate').locator('svg').hover();
    await page.locator('[aria-label=tip]').getByText('chance of no effect').waitFor();

    await page.getByRole('group', { name: 'Comparison of methods' }).focus();
    await simulate(['kinase'], 500, { nullMean: 1 });
    await expect.poll(tests, PATIENCE).toBe('6,500');
    expect(await page.evaluate('document.activeElement.ariaLabel')).toBe('Comparison of methods');

    await page.getByRole('link', { name: 'viability' }).click();
    await expect.poll(tests, PATIENCE).toBe('3,000');
    expect(problems).toEqual([]);
    expect(requests.filter((url) => !url.startsWith(`${server.url}/`))).toEqual([]);
  });

  it('shows awkward stream names and ids as text, behind a token', async () => {
    const { page, problems, screen } = await open('open-sesame');
    await screen(
      AWKWARD_NAMES,
      AWKWARD_NAMES.map(() => 20),
      AWKWARD_NAMES,
    );
    const listed = page.locator('nav a bdi');
    await expect.poll(() => listed.count(), PATIENCE).toBe(AWKWARD_NAMES.length);
    for (const [index, name] of (await listed.allTextContents()).entries()) {
      expect(AWKWARD_NAMES).toContain(name);
      await listed.nth(index).click();
      await expect.poll(() => page.locator('main h2').textContent(), PATIENCE).toBe(name);
      expect(await page.locator('td bdi').first().textContent()).toBe(name);
    }
    expect(await page.locator('script, img').count()).toBe(2);
    expect(problems).toEqual([]);
  });

  it('searches, sorts and downloads the discoveries, and keeps the search as more come', async () => {
    const { page, screen } = await open();
    await screen(['a', 'a', 'a'], [12, -20, 15], ['TP53', '=cmd(), "x"', 'tp63']);
    const card = cardOf(page, 'Latest discoveries');
    const ids = () => card.locator('td bdi').allTextContents();
    await expect.poll(ids, PATIENCE).toEqual(['tp63', '=cmd(), "x"', 'TP53']);
    await card.getByRole('button', { name: 'z', exact: true }).click();
    expect(await ids()).toEqual(['=cmd(), "x"', 'TP53', 'tp63']);
    const lines = (await browsing.downloadFrom(page, 'Latest discoveries')).trim().split('\n');
    expect(lines[0]).toBe('id,seq,z,p,lfdr,decidedAt');
    expect(lines[1]).toMatch(/^"'=cmd\(\), ""x""",2,-20,5\.507\d+e-89,/);
    expect(lines).toHaveLength(4);

    await card.getByRole('searchbox').fill('tp');
    await screen(['a', 'a'], [13, 30], ['TP73', 'MYC']);
    await expect.poll(ids, PATIENCE).toEqual(['TP53', 'TP73', 'tp63']);
    expect(await page.evaluate('document.activeElement.value')).toBe('tp');
  });

  it('says when the pipeline is not ready and when it has gone, keeping the last view', async () => {
    const { page, monitor, server, simulate, tests } = await open();
    await simulate(['a'], 20);
    monitor.health.notReady('kafka', 'no broker is reachable');
    await page.getByRole('alert').getByText('no broker is reachable').waitFor();
    await server.close();
    await page.getByRole('status').getByText('Disconnected').waitFor();
    expect(await tests()).toBe('20');
  });

  it('is accessible in light and dark, and fits a phone', async () => {
    const { page, monitor, simulate } = await open();
    await simulate(['a'.repeat(150), 'b'], 1_500);
    const warnings = [{ code: 'posterior-disagrees', message: 'They differ.' }];
    monitor.recordPosterior(posteriorOf('a'.repeat(150), { warnings }), 1);
    await page.getByText('They differ.').waitFor();
    await page.getByRole('button', { name: 'Pause' }).click();
    expect(await browsing.accessibilityFaults(page)).toEqual([]);
    await page.emulateMedia({ colorScheme: 'dark' });
    await page.setViewportSize({ width: 340, height: 700 });
    await expect.poll(() => browsing.sidewaysOverflow(page), PATIENCE).toBeLessThanOrEqual(0);
    expect(await browsing.accessibilityFaults(page)).toEqual([]);
  });
});
