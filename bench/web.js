import { setTimeout as sleep } from 'node:timers/promises';
import { addToken } from '../dist/actions/access/tokens.js';
import { importSubscriptions } from '../dist/actions/subscription-lists.js';
import { toLinkSet } from '../dist/links/list.js';
import { freePort } from '../test/support/proxies.js';
import { until } from '../test/support/sandbox.js';
import { fillLibrary } from './library.js';
import { inSandbox, median, memoryOf, milliseconds, ROUNDS, report, seconds, succeeds } from './measure.js';

const ROWS = Number(process.env.BENCH_ROWS ?? 1_000_000);
const CLIPS = Number(process.env.BENCH_CLIPS ?? 100);
const IDLE_MS = Number(process.env.BENCH_IDLE_SECONDS ?? 40) * 1000;
const SUBSCRIPTIONS = 1000;

// Prints the address of every module that a program loads.
const MODULE_SPY = `export function load(url, context, next) { console.error(url); return next(url, context); }`;

/** Starts the service with the page on. Returns a function that calls its API. */
async function startWeb(box, token, env) {
  const port = await freePort();
  const service = box.start(['run'], { WEB_PORT: String(port), ...env });
  await until(
    () => service.stdout.includes('The page is at'),
    () => service.stdout + service.stderr,
  );
  return async (path, options) => {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(new URL(path, `http://127.0.0.1:${port}/api/v1/`), { headers, ...options });
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return response;
  };
}

export const webLists = () =>
  inSandbox(async (box) => {
    const core = fillLibrary(box, ROWS);
    const links = Array.from({ length: SUBSCRIPTIONS }, (_, index) => ({ url: `https://library.example/c/${index}` }));
    importSubscriptions(core, toLinkSet(links));
    // Paused, so that the service fetches none of these made-up addresses.
    core.db.run('UPDATE subscriptions SET paused = 1');
    core.db.run(`INSERT INTO state VALUES ('paused', 'true')`);
    core.db.run(`UPDATE items SET subscription_id = id % ${SUBSCRIPTIONS} + 1`);
    // The slowest search is for a common word in a subscription that has only old items.
    core.db.run('UPDATE items SET subscription_id = iif(id <= 200, 1, 2) WHERE id <= 200 OR subscription_id = 1');
    core.db.run(`UPDATE tasks SET status = 'pending', next_attempt_at = 1 WHERE id % 4 = 1`);
    core.db.run(
      `UPDATE tasks SET status = 'failed', error_class = 'unavailable', error_message = 'Gone' WHERE id % 4 = 2`,
    );
    const { token } = addToken(core, 'bench');
    const api = await startWeb(box, token);
    const middle = Math.ceil(ROWS / 2);
    for (const path of [
      'status',
      'tasks',
      `tasks?status=pending&cursor=${middle}`,
      `tasks?status=completed&cursor=${middle}`,
      'tasks?status=cancelled',
      'tasks?failure=unavailable',
      'failures',
      'items',
      `items?cursor=${middle}`,
      'items?q=c',
      'items?q=official+999',
      'items?q=nowhere',
      'items?subscription=7',
      'items?subscription=7&q=e',
      'items?subscription=1&q=e',
      'items?subscription=7&q=maker+888',
      'subscriptions',
      `/metube/${token}/history`,
    ]) {
      const times = [];
      for (let round = 0; round < 11; round++) times.push(1000 * (await seconds(async () => (await api(path)).text())));
      report(`GET ${path.replace(/[\da-f]{48}/, '…')}`, milliseconds(times), 'under 100 ms', median(times) < 100);
    }
  });

export async function webCost() {
  await inSandbox(async (box) => {
    const loaded = await webModulesLoaded(box);
    report('page off: modules of the page that are loaded', String(loaded), 'none', loaded === 0);
  });
  await reportIdle('page off', {});
  await reportIdle('page on', { WEB_PORT: String(await freePort()) });

  const times = { closed: [], open: [] };
  for (let round = 0; round < ROUNDS; round++) {
    times.closed.push(await downloadTime(false));
    times.open.push(await downloadTime(true));
  }
  const [closed, open] = [median(times.closed), median(times.open)];
  report(`${CLIPS} clips, no page open`, `${closed.toFixed(2)} s`);
  report(`${CLIPS} clips, a page open`, `${open.toFixed(2)} s`, 'at most 5% slower', open <= closed * 1.05);
}

async function webModulesLoaded(box) {
  box.write('spy.mjs', MODULE_SPY);
  const register = box.write('register.mjs', `(await import('node:module')).register('./spy.mjs', import.meta.url);`);
  const bot = await box.bot({ NODE_OPTIONS: `--import=${register}` });
  const modules = (await bot.stop()).stderr.split('\n');
  if (!modules.some((url) => url.includes('/dist/chunks/bot-'))) throw new Error('The loaded modules were not seen');
  return modules.filter((url) => /\/dist\/chunks\/server-|node_modules\/@?hono/.test(url)).length;
}

const reportIdle = (name, env) =>
  inSandbox(async (box) => {
    await box.withTelegram();
    const times = [];
    for (let round = 0; round < ROUNDS; round++) {
      await box.lastBot?.stop();
      times.push(1000 * (await seconds(() => box.bot(env))));
    }
    await sleep(IDLE_MS);
    report(`${name}: start-up of the bot`, milliseconds(times));
    report(`${name}: idle memory (RSS)`, `${memoryOf(box.lastBot.child.pid, 'Rss').toFixed(0)} MB`);
  });

const downloadTime = (isPageOpen) =>
  inSandbox(async (box) => {
    const links = Array.from({ length: CLIPS }, (_, index) => box.origin.video(`v${index}`));
    const made = await box.cli(['tokens', 'add', 'bench']);
    await succeeds(made);
    const api = await startWeb(box, made.stdout.trim());
    const done = new AbortController();
    const page = isPageOpen && actAsPage(api, done.signal);
    const time = await seconds(async () => {
      await api('tasks', { method: 'POST', body: JSON.stringify({ text: links.join('\n') }) });
      await box.reaches('completed', CLIPS, 600);
    });
    done.abort();
    await page;
    return time;
  });

/** Keeps an event stream open, and reads the queue's lists again at each change. */
async function actAsPage(api, signal) {
  try {
    for await (const chunk of (await api('events', { signal })).body) {
      if (!Buffer.from(chunk).includes('event: change')) continue;
      for (const path of ['tasks?status=pending', 'tasks?status=completed', 'failures']) await (await api(path)).text();
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}
