import TelegramServer from 'telegram-test-api';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { freePort } from '../support/proxies.js';
import { until } from '../support/sandbox.js';
import { ADMIN, TOKEN } from '../support/telegram.js';

// That server has no setMyCommands and no uploads, adds no entities to links, and ignores the offset.
test('the bot takes a link from telegram-test-api', async ({ box }) => {
  const server = new TelegramServer({ host: '127.0.0.1', port: await freePort(), storeTimeout: 600 });
  await server.start();
  box.own({ close: () => server.stop() });
  const client = server.getClient(TOKEN, { userId: ADMIN, chatId: ADMIN });
  await client.sendMessage(client.makeMessage(box.origin.video('a')));

  const bot = box.start(['run'], {
    TELEGRAM_API_ROOT: server.config.apiURL,
    TELEGRAM_BOT_TOKEN: TOKEN,
    TELEGRAM_ADMIN_IDS: String(ADMIN),
    SEND_FILES: 'never',
  });
  const texts = () => server.storage.botMessages.map(({ message }) => message.text).join('\n');
  await until(
    () => /Finished/.test(texts()),
    () => `the card to end:\n${texts()}\n${bot.stdout}${bot.stderr}`,
  );
  expect(box.files()).toEqual([expect.stringMatching(/\.mp4$/)]);
});

test('a mode word in reply to a file or its card works after /clear and a restart', async ({ box }) => {
  await box.bot();
  const link = box.origin.video('a');
  const file = await box.say(link, (message) => message.file);
  const [card] = box.telegram.messages;
  await until(() => box.query("SELECT 1 FROM batches WHERE state = 'closed'").length > 0);
  await box.say('/pause', /Paused/);
  await box.say('/clear', /Removed|Cleared/);
  await box.lastBot.stop();
  await box.bot();

  box.telegram.replyTo(file, 'audio');
  box.telegram.replyTo(card, '360');
  expect(await box.reaches('pending', 2)).toMatchObject([
    { url: link, mode: 'audio:mp3' },
    { url: link, mode: '360p' },
  ]);
});
