import { existsSync } from 'node:fs';
import { expect } from 'vitest';
import { RouteCache } from '../../../src/download/credentials/route-cache.ts';
import { cookieFile, test } from '../../support/fixtures.js';

const accountIn = (box, name, value = name) => ({ name, cookieFile: box.write(`${name}.txt`, cookieFile(value)) });
const folderOf = (box, account, proxy) => new RouteCache(box.dir, account, proxy).env.XDG_CACHE_HOME;

test('each account and each proxy has a folder of its own, which names no password', ({ box }) => {
  const accounts = [undefined, accountIn(box, 'ann'), accountIn(box, 'bob')];
  const proxies = [undefined, 'http://user:s3cret@127.0.0.1:1', 'http://127.0.0.1:2'];
  const folders = accounts.flatMap((account) => proxies.map((proxy) => folderOf(box, account, proxy)));
  expect(new Set(folders).size).toBe(9);
  expect(folders.join()).not.toContain('s3cret');
});

test('cookies that the site refreshes keep their folder', ({ box }) => {
  const ann = accountIn(box, 'ann');
  const cache = new RouteCache(box.dir, ann, undefined);
  cache.whileRefreshing(() => accountIn(box, 'ann', 'refreshed'));
  expect(folderOf(box, ann)).toBe(cache.env.XDG_CACHE_HOME);
});

test('cookies that are replaced during an attempt get a new folder, and the old one goes', ({ box }) => {
  const ann = accountIn(box, 'ann');
  const cache = new RouteCache(box.dir, ann, undefined);
  accountIn(box, 'ann', 'replaced');
  cache.whileRefreshing(() => accountIn(box, 'ann', 'replaced-and-refreshed'));
  expect(folderOf(box, ann)).not.toBe(cache.env.XDG_CACHE_HOME);
  expect(existsSync(cache.env.XDG_CACHE_HOME)).toBe(false);
});
