import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { paginate } from '../../../src/chat/messaging/text.ts';
import { test } from '../../support/fixtures.js';
import { gate } from '../../support/origin.js';
import { httpProxy, PROXY_PASSWORD, socksProxy } from '../../support/proxies.js';
import { until } from '../../support/sandbox.js';
import { ADMIN, TOKEN } from '../../support/telegram.js';

const times = (text, words) => text.split(words).length - 1;

test('while Telegram is down, downloads go on, and their end is told when it is back', async ({ box }) => {
  const bot = await box.bot();
  const held = gate();
  const card = await box.say(box.origin.video('a', { file: { gate: held } }), /#1/);
  box.telegram.close();
  await until(() => bot.stdout.includes('Telegram is unavailable'));
  held.open();
  await box.reaches('completed');
  await bot.stop();
  const next = box.start(['run'], await box.withTelegram());
  await box.cli(['add', box.origin.video('b')]);
  await box.reaches('completed', 2);
  await box.telegram.listen();
  await until(() => card.text.includes('Finished') && next.stdout.includes('available again'));
  await box.sees(({ file }) => file);
  expect([bot, next].map(({ stdout }) => [times(stdout, 'Telegram is unavailable'), stdout.includes(TOKEN)])).toEqual([
    [1, false],
    [1, false],
  ]);
});

test('retry_after is waited out, and a blocked chat gets its result once it is unblocked', async ({ box }) => {
  const bot = await box.bot({ SEND_FILES: 'never' });
  const { telegram } = box;
  const attempts = [];
  telegram.intercept = ({ method, at }) =>
    method === 'sendMessage' &&
    attempts.push(at) === 1 && [429, 'Too Many Requests: retry after 1', { retry_after: 1 }];
  await box.say('/help');
  expect(attempts[1] - attempts[0]).toBeGreaterThanOrEqual(990);

  telegram.blocked.add(ADMIN);
  telegram.send(box.origin.video('a'));
  await box.reaches('completed');
  await until(() => telegram.refusals.filter(({ error_code: code }) => code === 403).length > 1);
  telegram.blocked.clear();
  await box.say('/start', /Finished/);
  expect(times(bot.stdout, 'bot was blocked')).toBe(1);
});

test('a revoked token and a second poller are named', async ({ box }) => {
  const bot = await box.bot();
  const rival = new AbortController();
  await until(() => box.telegram.calls.some(({ method }) => method === 'getUpdates'));
  fetch(`${box.telegram.root}/bot${TOKEN}/getUpdates`, {
    method: 'POST',
    body: '{"timeout": 5}',
    signal: rival.signal,
  }).catch(() => {});
  await until(() => bot.stdout.includes('Another program is polling'));
  rival.abort();
  await box.say('/help');
  box.telegram.token = 'another';
  box.telegram.send('/help');
  expect(await bot.exited).toMatchObject({ code: 2, stderr: expect.stringMatching(/revoked.*BotFather/) });
});

test('a link is not acknowledged while the database is locked, and survives a stop meanwhile', async ({ box }) => {
  const bot = await box.bot({ SEND_FILES: 'never' });
  const held = gate();
  await box.say(box.origin.video('a', { file: { gate: held } }), /#1/);
  await box.partial();
  const other = box.own(new Sqlite(box.database));
  other.exec('BEGIN IMMEDIATE');
  held.open();
  await box.say(box.origin.video('b'), /cannot store this yet \(database is locked\)/);
  expect((await bot.stop()).code).toBe(0);
  expect([box.telegram.updates.length, box.tasks().length, times(bot.stdout, 'database is unavailable')]).toEqual([
    1, 1, 1,
  ]);
  other.exec('COMMIT');
  await box.bot({ SEND_FILES: 'never' });
  await box.reaches('completed', 2);
  expect(box.files()).toEqual(['Video a [a].mp4', 'Video b [b].mp4']);
});

test.for([
  ['HTTP', httpProxy],
  ['SOCKS5', socksProxy],
])('Telegram is reached through an %s proxy, lists included', async ([, start], { box }) => {
  const proxy = box.own(await start());
  await box.withTelegram();
  const sources = new Set();
  box.telegram.server.on('connection', (socket) => sources.add(socket.remoteAddress));
  const bot = await box.bot({ TELEGRAM_PROXY: proxy.url, SEND_FILES: 'always' });
  await box.sees(({ file }) => file, box.telegram.upload('a.txt', box.origin.video('a')).message_id);
  expect([[...sources], box.origin.requests[0].from, bot.stdout.includes(PROXY_PASSWORD)]).toEqual([
    [proxy.exit],
    '127.0.0.1',
    false,
  ]);
});

test('long text is paged whole, and never inside a character', () => {
  for (const text of [`x${'😀'.repeat(5000)}`, 'a line of text\n'.repeat(900)]) {
    const pages = paginate(text).map((page) => page.text);
    expect(pages.join('')).toBe(text);
    expect(pages.every((page) => page.length <= 4096 && page.isWellFormed())).toBe(true);
  }
});
