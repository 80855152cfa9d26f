import axe from 'axe-core';
import { test as base, expect } from 'vitest';
import { createSignInLink } from '../../../src/actions/access/sessions.ts';
import { identify } from '../../../src/links/identity.ts';
import { DEFAULT_OPTIONS } from '../../../src/subscriptions/options/options.ts';
import { DESK, launchBrowser } from '../../support/browser.js';
import { coreIn } from '../../support/fixtures.js';
import { finish } from '../../support/items.js';
import { tagged } from '../../support/media.js';
import { freePort } from '../../support/proxies.js';
import { Sandbox, until } from '../../support/sandbox.js';

const PATIENCE_MS = 60_000;

const HOSTILE_TITLE = `<img src=x onerror="alert(1)"> \u202e${'W'.repeat(200)}`;

/** One `autodl web` under a sub-path, and one browser with one tab, for a whole file. A new tab would start a new process. */
export const test = base.extend({
  served: [
    // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
    async ({}, use) => {
      const box = await Sandbox.create();
      try {
        await use(await ServedPage.start(box));
      } finally {
        await box.close();
      }
    },
    { scope: 'file' },
  ],
  page: async ({ served }, use) => {
    await served.reset();
    await use(served.page);
    expect(served.complaints.splice(0)).toEqual([]);
  },
});

class ServedPage {
  /** Script errors, alerts, breaches of the content security policy, and requests outside the page's own path. */
  complaints = [];

  static async start(box) {
    const served = new ServedPage();
    const port = await freePort();
    served.box = box;
    served.address = `http://127.0.0.1:${port}/below/a/path/`;
    Object.assign(box.env, { WEB_PORT: String(port), PUBLIC_URL: served.address });
    served.core = coreIn(box);
    served.core.time.now = Date.now() / 1000;
    served.seed();
    const [browser] = await Promise.all([launchBrowser().then((started) => box.own(started)), served.startServer()]);
    served.context = await browser.newContext({ ...DESK, reducedMotion: 'reduce' });
    served.context.setDefaultTimeout(PATIENCE_MS);
    served.page = await served.context.newPage();
    served.listenForComplaints();
    return served;
  }

  /** Before the server starts, since it would download the links that `finish` queues. */
  seed() {
    const { box, core } = this;
    const fileOf = (role, name, content) => ({
      role,
      path: box.write(`downloads/${name}`, content),
      bytes: content.length,
    });
    const addItem = (name, title, options, ...sidecars) => {
      const files = [fileOf('media', `${name}.mp4`, tagged(name)), ...sidecars];
      return finish(core, box.origin.url(`/${name}`), [], { title, options, files });
    };
    const subtitles = fileOf('subtitle', 'fjord.de.srt', '1\n00:00:00,000 --> 00:00:03,000\nGuten Tag\n');
    addItem('fjord', 'Rain on the fjord', {}, subtitles);
    addItem('spare', 'A spare clip');
    this.hostileItem = addItem('hostile', HOSTILE_TITLE);
    const addSubscription = (title) => {
      const url = box.origin.url(`/${title}`);
      const times = { createdAt: core.clock(), nextCheckAt: core.clock() + 86_400 };
      const id = core.subscriptions.add({
        url,
        hash: identify(url).hash,
        mode: '',
        choices: DEFAULT_OPTIONS,
        title,
        ...times,
      });
      for (const number of [1, 2, 3]) addItem(`${title}${number}`, `${title} ${number}`, { subscriptionId: id });
      return id;
    };
    this.lectures = addSubscription('Lectures');
    this.news = addSubscription('News');
  }

  async startServer() {
    const server = this.box.start(['web']);
    this.server = server;
    await until(
      () => (server.stdout + server.stderr).includes('login?key='),
      () => `the page to start:\n${server.stdout}${server.stderr}`,
    );
  }

  listenForComplaints() {
    const { page } = this;
    const complain = (text) => this.complaints.push(text);
    page.on('pageerror', (error) => complain(error.stack));
    page.on('dialog', (dialog) => {
      complain(`An alert: ${dialog.message()}`);
      dialog.dismiss();
    });
    page.on('console', (message) => {
      if (/Content Security Policy/i.test(message.text())) complain(message.text());
    });
    page.on('request', (request) => {
      const url = request.url();
      if (url.startsWith('http') && !url.startsWith(this.address)) complain(url);
    });
  }

  /** Leaves the page, so that the next test loads it anew. Signs in by a link if the browser has no session. */
  async reset() {
    const { page } = this;
    if ((await this.context.cookies()).length === 0) {
      await page.goto(createSignInLink(this.core).url);
      await page.getByRole('button', { name: 'Sign in' }).click();
      await page.getByRole('heading', { name: 'Queue' }).waitFor();
    }
    await page.goto(`${this.address}icon.svg`);
  }
}

/** What axe-core finds against WCAG 2.2 AA and its best practices, and whatever is wider than the screen. */
export async function faultsOf(page) {
  await page.locator('.loading').first().waitFor({ state: 'detached' });
  if (await page.evaluate(() => !window.axe)) await page.evaluate(axe.source);
  return page.evaluate(async () => {
    const shown = [...document.querySelectorAll('dialog')].at(-1) ?? document.documentElement;
    const { violations } = await window.axe.run(shown, {
      preload: false,
      resultTypes: ['violations'],
      // In a dialog, this rule counts the links behind the backdrop as neighbours.
      rules: { 'target-size': { enabled: shown === document.documentElement } },
    });
    const faults = violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    return shown.scrollWidth > shown.clientWidth ? [...faults, 'It scrolls sideways'] : faults;
  });
}
