import { mkdtempSync, rmSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, inject } from 'vitest';
import { closeSharedYtdlp, test as sandboxed, workerIn } from '../fixtures.js';
import { instagram } from './instagram.js';
import { SiteProxy } from './proxy.js';
import { reddit } from './reddit.js';
import { soundcloud } from './soundcloud.js';
import { tiktok } from './tiktok.js';
import { x } from './x.js';
import { YouTube } from './youtube/youtube.js';

// yt-dlp caches what it learns from a site, and the made-up answers must not reach the developer's own cache.
const cache = mkdtempSync(join(tmpdir(), 'autodl-cache-'));
process.env.XDG_CACHE_HOME = cache;

afterAll(async () => {
  await closeSharedYtdlp();
  rmSync(cache, { recursive: true, force: true });
});

/** Gives each test a sandbox (`box`) and the made-up sites (`sites`). Only files in test/sites/ may use it. */
export const test = sandboxed
  .extend({
    sites: async ({ box }, use) => {
      const hasOnlyLoopback = Object.keys(networkInterfaces()).every((name) => name === 'lo');
      if (!hasOnlyLoopback) throw new Error('Links with real host names need a network that has loopback alone.');
      await use(await Sites.start(box));
    },
  })
  .skipIf(inject('skipSites'));

/** Six made-up sites behind one proxy, through which everything in the sandbox goes. */
class Sites {
  youtube = new YouTube();
  /** Answers a request before the sites do. */
  override = () => undefined;

  static async start(box) {
    const sites = new Sites();
    const overrides = { answer: (request) => sites.override(request) };
    sites.box = box;
    sites.proxy = box.own(await SiteProxy.start([overrides, sites.youtube, x, instagram, tiktok, reddit, soundcloud]));
    Object.assign(box.env, { YTDLP_ARGS: `--no-check-certificates --proxy ${sites.proxy.url}`, SITE_LIMITS: 'none' });
    return sites;
  }

  /** Every request so far, as {method, host, path, query, headers, text, json}. */
  get requests() {
    return this.proxy.requests;
  }

  /** The YouTube streams fetched so far, as in `137+140-ja`. */
  get streams() {
    const names = this.requests.flatMap(({ query, path }) => query.name ?? /^\/segment\/(\d+)/.exec(path)?.[1] ?? []);
    return [...new Set(names)].join('+');
  }

  /** As `workerIn`. Its YTDLP_ARGS are added to those that lead to the made-up sites. */
  worker(settings = {}) {
    return workerIn(this.box, { ...settings, YTDLP_ARGS: `${this.box.env.YTDLP_ARGS} ${settings.YTDLP_ARGS ?? ''}` });
  }

  /** Writes an account's cookie file, and returns the options of `fetch` that use it. */
  account(name, domain, cookies) {
    const lines = Object.entries(cookies).map(
      ([key, value]) => `.${domain}\tTRUE\t/\tTRUE\t4000000000\t${key}\t${value}\n`,
    );
    this.box.write(`data/accounts/${name}.txt`, `# Netscape HTTP Cookie File\n${lines.join('')}`, 0o600);
    return { hooks: { route: async () => ({ account: name }) } };
  }
}
