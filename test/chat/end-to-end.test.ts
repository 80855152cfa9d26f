import { readFileSync, statSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { tagged } from '../support/media.js';
import { gate, STEADY_PROGRESS } from '../support/origin.js';
import { until } from '../support/sandbox.js';
import { ADMIN, TOKEN } from '../support/telegram.js';

test('links, a list, a duplicate, a retry and every queue command, through the built program', async ({ box }) => {
  const { origin } = box;
  const bot = await box.bot({ SEND_FILES: 'never', ...STEADY_PROGRESS });
  const { telegram } = box;
  expect(telegram.menu.map(({ command }) => command)).toEqual(
    expect.arrayContaining(['start', 'help', 'status', 'queue', 'pause', 'resume', 'retry', 'clear']),
  );
  await box.say('/start', /Send me links/);
  await box.say('/help', /\/status/);
  await box.say('hello', /no link/);
  await box.say('/nonsense', /do not know that command/);

  const [held, first] = [gate(), tagged('first', 900_000)];
  const link = origin.file('/first.mp4', first, { gate: held, drips: true });
  const card = await box.say(link, /#1/);
  await until(() => /█.*\n\d+% of 879 KB · .*\/s · \d+s left/.test(card.text));
  expect((await box.say('/status', /CPU/)).text).toMatch(
    /1 downloading[\s\S]*\d+% of .*\/s · .* left[\s\S]*CPU \d+% · RAM .* of .*\nDisk .* free/,
  );
  await box.say('/pause', /Paused/);
  held.open();
  await until(() => card.text.includes(`${box.downloads}/first [first].mp4`));
  expect(box.read('first [first].mp4').equals(first)).toBe(true);

  let refusals = 1;
  origin.intercept = ({ path }) => (path === '/api/flaky' && refusals-- > 0 ? 503 : undefined);
  const list = [origin.video('flaky'), `${link}?utm_source=again`, origin.url('/watch/late'), 'ftp://media.example/a'];
  await box.sees(
    /2 queued · 1 duplicate · 1 invalid[\s\S]*first \[first\]\.mp4[\s\S]*Line 4: ftp/,
    telegram.upload('LINKS.TXT', list.join('\r\n')).message_id,
  );
  await box.say('/status', /Paused: an admin paused it\n2 waiting/);
  await box.say('/queue', /#2 .*flaky\n.*#3 .*late/);
  expect(origin.hits('/api/')).toEqual([]);
  await box.say('/resume', /Resumed/);
  await box.sees(/LINKS.TXT finished[\s\S]*1 of 2 finished · 1 failed[\s\S]*1 × The video is gone/);
  expect(box.read('Video flaky [flaky].mp4').equals(tagged('flaky'))).toBe(true);
  expect(box.tasks().map(({ attempts }) => attempts)).toEqual([1, 2, 1]);

  await box.say('/failed', /The video is gone. Check that the link[\s\S]*#3/);
  await box.say('/log 3', /HTTP Error 404/);
  await box.say('/history FLAKY', /#2 Video flaky/);
  await box.say('/retry 1', /Task 1 is finished/);
  await box.say('/retry x', /An id is a number/);
  await box.say('/retry 3', /Failed/);
  origin.video('late');
  await box.say('/retry', /✅ Video late/);
  await box.say('/workers', /0 of 8 slots in use · .* free · yt-dlp 20/);
  await box.say('/clear', /Cleared 3 finished tasks/);
  await box.say('/queue', /empty/);
  expect([box.tasks(), box.files().length]).toEqual([[], 3]);

  expect((await bot.stop()).code).toBe(0);
  expect([telegram.refusals, telegram.updates, box.staged(), box.processes()]).toEqual([[], [], [], []]);
  expect(
    bot.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).msg),
  ).toContain('Completed');
  const log = `${box.dir}/data/logs/autodl.log`;
  expect([log, box.database].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
  expect(readFileSync(log, 'utf8')).toMatch(new RegExp(`^(?![^]*${TOKEN})[^]*Completed`));
});

test('a download goes through aria2c', async ({ box }) => {
  await box.bot({ USE_ARIA2C: 'True' });
  const body = tagged('big', 6_000_000);
  await box.say(box.origin.file('/big.mp4', body, { rate: 2_000_000 }), /Finished/);
  expect(box.read('big [big].mp4').equals(body)).toBe(true);
  expect(box.origin.requests.filter(({ headers }) => headers.range).length).toBeGreaterThan(2);
});

test('a stranger is told no once, and nothing of theirs has any effect', async ({ box }) => {
  await box.bot();
  const { telegram } = box;
  await box.say('/pause', /Paused/);
  const card = await box.say(box.origin.video('a'), /Waiting|Starting/);
  const from = 4242;
  for (const text of [box.origin.video('b'), '/resume', '/cancel all']) telegram.send(text, { from });
  telegram.send(box.origin.video('c'), { from, kind: 'edited_message' });
  telegram.send(box.origin.video('d'), {
    from: 4343,
    chat: -100,
    forward_origin: { type: 'user', sender_user: { id: ADMIN } },
  });
  telegram.upload('a.txt', box.origin.video('e'), { from });
  telegram.push({
    channel_post: { message_id: 1, date: 1, chat: { id: -5, type: 'channel' }, text: box.origin.video('f') },
  });
  telegram.press(card, 'Cancel', from);
  await box.say('/status', /Paused.*\n1 waiting .* 0 cancelled/);
  await box.sees(/4242/);
  expect(telegram.messages.filter(({ chat }) => chat !== ADMIN).map(({ chat, text }) => [chat, text])).toEqual([
    [from, expect.stringMatching(/not allowed.*4242/)],
  ]);
});

test('a pause and a card survive a restart, and a stop spends no attempt', async ({ box }) => {
  const bot = await box.bot({ SEND_FILES: 'never' });
  const held = gate();
  const body = tagged('a', 2_000_000);
  const card = await box.say(box.origin.video('a', { body, file: { gate: held } }), /#1/, {
    chat: -100,
    message_thread_id: 7,
    is_topic_message: true,
  });
  await box.partial();
  await box.say('/pause', /Paused/);
  const second = await box.cli(['run'], await box.withTelegram());
  expect([second.code, second.stderr]).toEqual([1, expect.stringContaining('Another autodl run')]);
  expect((await bot.stop('SIGINT')).code).toBe(0);
  expect([box.tasks(), box.processes()]).toMatchObject([[{ status: 'pending', attempts: 0 }], []]);

  held.open();
  await box.bot({ SEND_FILES: 'never' });
  await until(() => card.text.includes('paused'));
  await box.cli(['resume']);
  await until(() => card.text.includes('Finished'));
  expect(box.telegram.messages.filter(({ chat }) => chat === -100)).toMatchObject([{ thread: 7 }]);
  expect(box.read('Video a [a].mp4').equals(body)).toBe(true);
});
