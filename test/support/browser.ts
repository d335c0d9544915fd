import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { needProgram } from './needs.js';
import { cleanUpLater } from './scratch.js';

export interface Tab {
  readonly page: Page;
  /** Script errors, dialogs, breaches of the content policy, and requests that failed or left the site. */
  readonly mishaps: string[];
}

/** Starts the system's Chromium for the rest of the current top-level `describe`. */
export async function openBrowser(test: Mocha.Context): Promise<Browser> {
  const browser = await chromium.launch({ executablePath: needProgram(test, 'chromium') });
  cleanUpLater(() => browser.close());
  return browser;
}

/** A tab with cookies of its own, which can reach `origin` and nothing else. */
export async function openTab(
  browser: Browser,
  origin: string,
  options: BrowserContextOptions = {},
): Promise<Tab> {
  const context = await browser.newContext({ baseURL: origin, locale: 'en-GB', ...options });
  const page = await context.newPage();
  const mishaps: string[] = [];
  await context.route(
    (url) => url.origin !== origin,
    (route) => {
      mishaps.push(`request for ${route.request().url()}`);
      return route.abort();
    },
  );
  page.on('pageerror', (error) => mishaps.push(error.message));
  page.on('dialog', (dialog) => {
    mishaps.push(`dialog: ${dialog.message()}`);
    void dialog.dismiss();
  });
  page.on('console', (message) => {
    if (/Content.Security.Policy/i.test(message.text())) mishaps.push(message.text());
  });
  page.on('response', (response) => {
    if (response.status() >= 400 && !response.request().isNavigationRequest())
      mishaps.push(`${response.status()} for ${response.url()}`);
  });
  return { page, mishaps };
}
