import { GrammyError } from 'grammy';
import { expect } from 'vitest';
import { rejectionError } from '../../../src/bot-api/rejection.ts';
import { adoptBot } from '../../../src/chat/bot-change.ts';
import { openChatStores } from '../../../src/chat/stores/chat-stores.ts';
import { InboxStore } from '../../../src/chat/stores/inbox-store.ts';
import { UploadStore } from '../../../src/chat/stores/upload-store.ts';
import { floodWaitEnd } from '../../../src/notices/flood-waits.ts';
import { exitCodeOf } from '../../../src/terminal/exit-codes.ts';
import { chatIn } from '../../support/chat.js';
import { coreIn, test } from '../../support/fixtures.js';
import { until } from '../../support/sandbox.js';
import { ADMIN } from '../../support/telegram.js';

const [GROUP, SUPERGROUP] = [-5, -1005];
const IN_TOPIC = { chat: GROUP, is_topic_message: true, message_thread_id: 7 };

test('a request from a closed topic is answered outside it', async ({ box }) => {
  const chat = await chatIn(box);
  box.telegram.closedTopics.add(7);
  chat.ask('a', IN_TOPIC);
  chat.download(1);
  await chat.settled();
  expect(box.telegram.messages).toMatchObject(Array(2).fill({ chat: GROUP, thread: undefined }));
});

test('a card follows its group into the supergroup, and is edited there', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask(['a', 'b'], { chat: GROUP });
  await box.sees(/0 of 2 finished/);
  box.telegram.upgraded.set(GROUP, SUPERGROUP);
  chat.core.time.now += 60;
  chat.download(1);
  const card = await box.sees(({ chat }) => chat === SUPERGROUP);
  await until(() => chat.cardStore.get(1).messageId === card.id);
  chat.download(2);
  await chat.settled();
  expect(card.history).toEqual([expect.stringContaining('1 of 2'), expect.stringContaining('2 of 2')]);
});

test('the admin is told once when the bot cannot write in a group', async ({ box }) => {
  const chat = await chatIn(box);
  box.telegram.blocked.add(GROUP);
  chat.ask('a', { chat: GROUP });
  await until(() => box.telegram.refusals.length > 1);
  chat.ask('b');
  await box.sees(/Waiting|Starting/);
  expect(box.telegram.messages.filter(({ text }) => text.includes('cannot write'))).toMatchObject([{ chat: ADMIN }]);
});

test('a long flood wait is stored for the status until it ends', async ({ box }) => {
  const chat = await chatIn(box);
  const { state, time } = chat.core;
  box.telegram.intercept = () => [429, 'Too Many Requests: retry after 237', { retry_after: 237 }];
  chat.ask('a');
  expect(await until(() => floodWaitEnd(state, time.now))).toBe(time.now + 237);
  expect(floodWaitEnd(state, time.now + 238)).toBeUndefined();
});

test.for([
  ['the same bot', '1:a', '1:b', undefined, 5],
  ['another bot', '1:a', '2:a', undefined, null],
  ['a released database', undefined, '2:a', undefined, 5],
  ["a released database with another bot's upload", undefined, '2:a', '1 7 a.mp4 10', null],
])('stored message ids with %s', ([, before, token, uploadKey, cardId], { box }) => {
  const core = coreIn(box);
  if (before) adoptBot(openChatStores(core.db), before);
  if (uploadKey) new UploadStore(core.db).put(uploadKey, { kind: 'video', fileId: 'x' }, 0);
  core.db.run(`INSERT INTO batches (chat_id, card_id, created_at, receipt) VALUES (1, 5, 0, '{}')`);
  adoptBot(openChatStores(core.db), token);
  expect(box.query('SELECT card_id FROM batches')).toEqual([{ card_id: cardId }]);
});

test("a new bot's messages are not taken for the old one's, whose unread messages stay", ({ box }) => {
  const core = coreIn(box);
  const inbox = new InboxStore(core.db);
  const receive = (id, text) => inbox.add({ origin: { chatId: ADMIN, replyTo: id }, text }, '', 0);
  adoptBot(openChatStores(core.db), '1:a');
  receive(1, 'old and read');
  inbox.finish(1);
  receive(2, 'old');
  adoptBot(openChatStores(core.db), '2:a');
  receive(1, 'new');
  receive(2, 'newer');
  expect(inbox.unread().map(({ request }) => request.text)).toEqual(['old', 'new', 'newer']);
});

test.for([
  [400, 'Logged out', /"Logged out".*ten minutes/, 1],
  [401, 'Unauthorized: invalid api-id/api-hash', /invalid api-id.*my\.telegram\.org/, 2],
  [404, 'Not Found', /"Not Found".*TELEGRAM_API_ROOT/, 2],
  [401, 'Unauthorized', /"Unauthorized".*BotFather/, 2],
])('%s %s at the start is quoted with its remedy', ([code, description, message, exitCode]) => {
  const error = new GrammyError('failed', { ok: false, error_code: code, description }, 'getMe', {});
  expect([rejectionError(error).message, exitCodeOf(rejectionError(error))]).toEqual([
    expect.stringMatching(message),
    exitCode,
  ]);
});
