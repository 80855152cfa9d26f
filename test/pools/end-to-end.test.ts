import { mkdirSync, readFileSync, statSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { cookieFile, test } from '../support/fixtures.js';
import { hls, inspect, mp4, tagged } from '../support/media.js';
import { gate, liveStream } from '../support/origin.js';
import { freePort, httpProxy, PROXY_PASSWORD, socksProxy } from '../support/proxies.js';
import { until } from '../support/sandbox.js';

const BOT_CHECK = { error: 'Sign in to confirm you’re not a bot' };
const sessionOf = ({ headers }) => /session=([\w-]+)/.exec(headers.cookie ?? '')?.[1];
const states = (members) => members.map(({ state }) => state);

function addAccounts(box, ...names) {
  for (const name of names) box.write(`data/accounts/${name}.txt`, cookieFile(`${name}-session`));
}

/** A video whose site answers each session as `verdict` says: with an error, or, for undefined, with the video. */
function guarded(origin, id, verdict) {
  const url = origin.file(`/media/${id}.mp4`, tagged(id));
  return origin.info(id, (request) => verdict(sessionOf(request)) ?? { id, title: id, url });
}

test('a refused account is set aside, and every request goes through a proxy, the same one within an attempt', async ({
  box,
}) => {
  const proxies = [box.own(await httpProxy()), box.own(await socksProxy())];
  const env = {
    PROXIES: proxies.map(({ url }) => url).join(','),
    MAX_CONCURRENT: '1',
    USE_ARIA2C: 'true',
    no_proxy: '127.0.0.1',
  };
  addAccounts(box, 'one', 'two');
  let first = null;
  const links = [...'abcd'].map((id) =>
    guarded(box.origin, id, (session) => {
      first ??= session;
      return session === first ? BOT_CHECK : undefined;
    }),
  );
  const run = await box.cli(['get', ...links, box.origin.video('elsewhere', { site: 2 })], env);
  expect([run.code, box.tasks().map(({ attempts }) => attempts)]).toEqual([0, [1, 1, 1, 1, 1]]);

  const extractions = box.origin.hits('/api/');
  expect(extractions.map(({ from }) => from)).toEqual([0, 1, 0, 1, 0, 1].map((index) => proxies[index].exit));
  for (const { path, from } of box.origin.hits('/media/'))
    expect(from).toBe(extractions.findLast((hit) => path.includes(`/${hit.path.slice(5)}.`)).from);
  expect(box.origin.hits('/api/elsewhere').map(sessionOf)).toEqual([undefined]);
  const accounts = await box.json(['accounts'], env);
  expect(accounts.find(({ state }) => state === 'banned')).toMatchObject({
    name: first.split('-')[0],
    failures: 1,
    banReason: 'a bot check',
  });
  expect(accounts.find(({ state }) => state === 'active')).toMatchObject({
    successes: 4,
    lastWorker: expect.any(String),
  });
  const listing = await box.cli(['proxies'], env);
  expect(listing.stdout).toMatch(/1\. http:\/\/user:\*\*\*@.*: active, next/);
  const everything = [
    run.stdout,
    listing.stdout,
    (await box.cli(['log', '1'], env)).stdout,
    readFileSync(`${box.dir}/data/logs/cli.log`),
    readFileSync(box.database),
  ].join();
  expect(everything).not.toMatch(new RegExp(`${PROXY_PASSWORD}|-session`));
});

test('dead proxies and wrong passwords cost no account and no attempt; with all banned, work waits', async ({
  box,
}) => {
  const [http, socks] = [box.own(await httpProxy()), box.own(await socksProxy())];
  const broken = [
    `http://127.0.0.1:${await freePort()}`,
    ...[http, socks].map(({ url }) => url.replace(PROXY_PASSWORD, 'wrong-password')),
  ].join(',');
  addAccounts(box, 'one');
  const link = box.origin.video('a');
  const { code, stdout } = await box.cli(['get', link], { PROXIES: broken });
  expect([code, stdout]).toEqual([1, expect.stringContaining('every proxy is banned')]);
  expect([states(await box.json(['proxies'], { PROXIES: broken })), box.origin.requests]).toEqual([
    ['banned', 'banned', 'banned'],
    [],
  ]);
  expect([await box.json(['accounts']), box.tasks()]).toMatchObject([
    [{ state: 'active', failures: 0 }],
    [{ status: 'pending', attempts: 0 }],
  ]);
  const good = box.own(await httpProxy());
  expect((await box.cli(['get', link], { PROXIES: `${broken},${good.url}` })).code).toBe(0);
});

test('a dead site behind a good proxy is no fault of the proxy', async ({ box }) => {
  const env = { PROXIES: box.own(await socksProxy()).url, MAX_RETRIES: '4' };
  expect(await box.json(['get', `http://127.0.0.1:${await freePort()}/a.mp4`], env)).toMatchObject([
    { status: 'failed', error: { class: 'network' } },
  ]);
  expect(await box.json(['proxies'], env)).toMatchObject([{ state: 'active', failures: 0 }]);
});

test('ffmpeg never goes around a proxy: clips work through both kinds, and live streams are refused over SOCKS', async ({
  box,
}) => {
  const link = box.origin.video('a', { body: mp4({ seconds: 10 }), duration: 10 });
  const [http, socks] = [box.own(await httpProxy()), box.own(await socksProxy())];
  for (const { url } of [http, socks]) {
    const [{ files }] = await box.json(['get', '--force', '--clip', '0:02-0:05', link], { PROXIES: url });
    expect(inspect(files[0]).seconds).toBeCloseTo(3, 0);
  }
  const onlyFfmpeg = box.origin.info('b', {
    id: 'b',
    title: 'b',
    url: box.origin.folder('/hls', hls()),
    protocol: 'm3u8',
    ext: 'mp4',
  });
  const refused = await box.json(['get', liveStream(box.origin, 'show', hls(90)), onlyFfmpeg], {
    PROXIES: socks.url,
    YTDLP_ARGS: '--downloader m3u8:ffmpeg',
  });
  expect(refused.map(({ error }) => error.message)).toEqual(
    Array(2).fill(expect.stringContaining('go around a SOCKS')),
  );
  expect(new Set(box.origin.requests.map(({ from }) => from))).toEqual(new Set([http.exit, socks.exit]));
});

test('a proxy password is in no process list', async ({ box }) => {
  const { url } = box.own(await httpProxy());
  box.start(['get', box.origin.video('a', { file: { gate: gate() } })], {
    PROXIES: url,
    USE_ARIA2C: 'true',
    YTDLP_RUNNER: 'plain',
  });
  await until(() => box.origin.hits('/media/').length > 0);
  expect(JSON.stringify(box.processes())).toMatch(new RegExp(`^(?!.*${PROXY_PASSWORD}).*aria2c`));
});

test('with its account banned a site goes on signed out, and what needs a login waits for a new account', async ({
  box,
}) => {
  addAccounts(box, 'old');
  await box.bot({ SEND_FILES: 'never' });
  await box.say(
    guarded(box.origin, 'open', (session) => session && BOT_CHECK),
    /Finished/,
  );
  await box.sees(/goes on signed out/);
  await box.say(
    guarded(box.origin, 'adult', (session) => (!session && { error: 'Sign in to confirm your age' }) || undefined),
    /waits for an account/,
  );
  const list = await box.say('/accounts', /old: banned \(a bot check\), active in 1h/);
  expect((await box.cli(['accounts', 'add', 'new', box.write('new.txt', cookieFile('new-session'))])).code).toBe(0);
  expect(await box.reaches('completed', 2)).toMatchObject([{ attempts: 1 }, { attempts: 1 }]);
  expect(statSync(`${box.dir}/data/accounts/new.txt`).mode & 0o777).toBe(0o600);
  expect(box.telegram.messages.filter(({ text }) => text.includes('signed out'))).toHaveLength(1);

  box.telegram.press(list, 'Unban old');
  await until(() => list.text.includes('old: active'));
  await box.say('/accounts ban new too slow', /Banned new/);
  await box.say('/accounts', /new: banned \(too slow\), until it is unbanned/);
  await box.say('/accounts reset ne', /Reset 1/);
  box.telegram.press(await box.say('/accounts forget', /Forget all counts/), /Yes/);
  await until(() => box.query('SELECT * FROM pool_members').length === 0);
});

test('a link that is refused as a guest too waits, and then gets its account again', async ({ box }) => {
  addAccounts(box, 'only');
  let refusals = 2;
  const link = guarded(box.origin, 'a', () => (refusals-- > 0 ? BOT_CHECK : undefined));
  expect(await box.json(['get', link], { ACCOUNT_BAN_DURATION_MIN: '0.05' })).toMatchObject([
    { status: 'completed', attempts: 1 },
  ]);
  expect(box.origin.hits('/api/').map(sessionOf)).toEqual(['only-session', undefined, 'only-session']);
});

test('stop_loop holds the site until resume after bot checks for two links, and a private video counts against nobody', async ({
  box,
}) => {
  addAccounts(box, 'a', 'b');
  const env = { ON_BANNABLE_FAILURE: 'stop_loop', MAX_CONCURRENT: '1' };
  const links = [
    box.origin.info('private', { error: 'Private video' }),
    box.origin.info('check', BOT_CHECK),
    box.origin.info('another', BOT_CHECK),
    box.origin.video('next'),
  ];
  expect((await box.json(['get', ...links], env)).map(({ status }) => status)).toEqual([
    'failed',
    'failed',
    'failed',
    'pending',
  ]);
  expect((await box.json(['accounts'])).reduce((sum, { failures }) => sum + failures, 0)).toBe(2);
  expect((await box.cli(['status'])).stdout).toContain('127.0.0.1 is held until you resume');
  await box.cli(['resume']);
  expect((await box.cli(['get', links[3]], env)).code).toBe(0);
});

test('expired and broken cookie files are told once, and downloads go on', async ({ box }) => {
  box.write('data/accounts/stale.txt', cookieFile('stale-session', { expires: 1000 }));
  box.write('data/accounts/broken.txt', 'sid=s3cret');
  await box.bot({ SEND_FILES: 'never' });
  for (const id of 'ab') await box.say(box.origin.video(id), /Finished/);
  await box.settled();
  expect(box.telegram.messages.map(({ text }) => text).filter((text) => text.startsWith('⚠️'))).toEqual([
    expect.stringMatching(/broken.txt is not used: it is a Cookie header/),
    expect.stringMatching(/stale .* have expired/),
  ]);
});

test('an account can be read from a browser profile, and a bad name or file stores nothing', async ({ box }) => {
  mkdirSync(`${box.dir}/profile`);
  new Sqlite(`${box.dir}/profile/cookies.sqlite`)
    .exec(`CREATE TABLE moz_cookies (host, name, value, path, expiry, isSecure, originAttributes);
      INSERT INTO moz_cookies VALUES ('.youtube.com', 'SID', 'x', '/', 4000000000, 1, ''), ('.bank.example', 'SID', 'y', '/', 4000000000, 1, '')`)
    .close();
  expect(
    await box.json(['accounts', 'add', 'me', '--browser', `firefox:${box.dir}/profile`, '--site', 'youtu.be']),
  ).toEqual({ name: 'me', sites: ['youtube.com'] });
  expect((await box.cli(['accounts', 'add', '../out', box.write('c.txt', cookieFile('x'))])).code).toBe(2);
  expect(await box.cli(['accounts', 'add', 'empty', box.write('e.txt', '')])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no cookies'),
  });
  expect(await box.cli(['accounts', 'forget'])).toMatchObject({ code: 2, stderr: expect.stringContaining('--yes') });
  expect(await box.json(['accounts'])).toMatchObject([{ name: 'me', state: 'active' }]);
});
