import { readFileSync } from 'node:fs';
import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { onPath } from '../../support/requirements.js';

/** Generous, since these waits only guard against a hang. */
export const PATIENCE = { timeout: 90_000 };

export function launchChromium(): Promise<Browser> {
  return chromium.launch({
    executablePath: onPath('chromium'),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking'],
  });
}

/** Opens a page, and notes what it logs and every address that it asks for. */
export async function openPage(browser: Browser, url: string, options?: BrowserContextOptions) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  page.setDefaultTimeout(PATIENCE.timeout);
  const problems: string[] = [];
  const requests: string[] = [];
  page.on('console', (message) => {
    if (['error', 'warning'].includes(message.type())) problems.push(message.text());
  });
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(url);
  return { page, problems, requests };
}

export const cardOf = (page: Page, title: string) =>
  page.locator('.card', { has: page.getByRole('heading', { name: title }) });

export async function downloadFrom(page: Page, title: string): Promise<string> {
  const download = page.waitForEvent('download');
  await cardOf(page, title).getByRole('button', { name: 'Download CSV' }).click();
  return readFileSync(await (await download).path(), 'utf8');
}

export async function accessibilityFaults(page: Page): Promise<string[]> {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>('axe.run()');
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

export const sidewaysOverflow = (page: Page) =>
  page.evaluate<number>('document.documentElement.scrollWidth - innerWidth');
