import Sqlite from 'better-sqlite3';
import { HttpError } from 'grammy';
import { expect } from 'vitest';
import { GatewayError, UnsentError } from '../../../src/bot-api/failures.ts';
import { sendBatch } from '../../../src/chat/delivery/send-batch.ts';
import { uploadFailureOf } from '../../../src/chat/delivery/upload-failure.ts';
import { chatIn } from '../../support/chat.js';
import { test } from '../../support/fixtures.js';
import { audioOnly, tagged } from '../../support/media.js';
import { until } from '../../support/sandbox.js';
import { ADMIN } from '../../support/telegram.js';

const filesIn = ({ messages }) => messages.flatMap(({ file }) => file ?? []);

/** Counts the uploads of videos, and meets each with what `fault` returns for its number. */
function onUpload(telegram, fault) {
  const uploads = { count: 0 };
  telegram.intercept = ({ method }) => method === 'sendVideo' && fault(++uploads.count);
  return uploads;
}

test('without the right to send videos, one is uploaded, that is said once, and audio goes on', async ({ box }) => {
  const chat = await chatIn(box);
  box.telegram.forbiddenKinds.add('video');
  chat.ask(['a', 'b', 'c'], { chat: -100 });
  chat.download(1);
  chat.download(2);
  chat.download(3, '3.m4a', audioOnly());
  sendBatch(chat, chat.core.batches.get(1));
  await chat.settled();
  expect(box.telegram.refusals).toMatchObject([{ method: 'sendVideo' }]);
  expect(box.telegram.messages.filter(({ text }) => text.includes('not allowed'))).toHaveLength(1);
  expect(filesIn(box.telegram)).toMatchObject([{ kind: 'audio' }]);
});

test('a chat that blocks the bot gets no further upload until it is unblocked', async ({ box }) => {
  const chat = await chatIn(box);
  const uploads = onUpload(box.telegram, (count) => void (count === 1 && box.telegram.blocked.add(ADMIN)));
  chat.ask('a');
  chat.download(1);
  await until(() => box.telegram.refusals.some(({ method }) => method === 'sendChatAction'));
  box.telegram.blocked.clear();
  chat.outbox.heardFrom(ADMIN);
  await chat.settled();
  expect([uploads.count, filesIn(box.telegram).length]).toEqual([2, 1]);
});

test.for([
  ['a closed connection', { hangUp: true }],
  ['a 504 page', { page: 504 }],
])('an upload that is answered by %s is not repeated, nor called unsent', async ([, fault], { box }) => {
  const chat = await chatIn(box);
  onUpload(box.telegram, () => ({ ...fault, delivers: true }));
  chat.ask('a');
  chat.download(1);
  await chat.settled();
  expect(filesIn(box.telegram)).toHaveLength(1);
  expect(box.telegram.messages.at(-1)).toMatchObject({
    text: expect.stringContaining('may still arrive'),
    buttons: [{ text: 'Send again' }],
  });
});

test('an upload that a gateway could not pass on is repeated', async ({ box }) => {
  const chat = await chatIn(box);
  onUpload(box.telegram, (count) => count === 1 && { page: 502 });
  chat.ask('a');
  chat.download(1);
  await chat.settled();
  expect(filesIn(box.telegram)).toHaveLength(1);
});

test.for([
  [new GatewayError(413), 1, 'too-large'],
  [new GatewayError(429, 30), 1, 'flood'],
  [new GatewayError(502), 500, 'unanswered'],
  [new GatewayError(503), 1, 'interrupted'],
  [new UnsentError('EPIPE'), 100, 'interrupted'],
  [new UnsentError('ECONNREFUSED'), 0, 'unreachable'],
])('%s after %s seconds of an upload is %s', ([cause, seconds, kind]) => {
  expect(uploadFailureOf(new HttpError('failed', cause), seconds).kind).toBe(kind);
});

test('a local server that cannot see the disk gets an ordinary upload', async ({ box }) => {
  const chat = await chatIn(box, { TELEGRAM_LOCAL_SERVER: 'true' });
  Object.assign(box.telegram, { localFolder: box.dir, seesDisk: false });
  chat.ask('a');
  chat.download(1);
  await chat.settled();
  expect(filesIn(box.telegram)).toMatchObject([{ via: 'attach' }]);
});

test('a file just over the limit is shown as larger than it, with three ways to get it', async ({ box }) => {
  const chat = await chatIn(box, { TELEGRAM_LOCAL_SERVER: 'false' });
  chat.ask('a');
  chat.download(1, 'a.mp4', tagged('a', 50_000_001));
  const note = await box.sees(/It has 51 MB, and a bot can send 50 MB/);
  expect(note.buttons.map(({ text }) => text)).toEqual(['Best quality that fits', 'Audio only', 'Send in parts']);
});

test.for(['sendMessage', 'sendVideo'])(
  'a database that is locked just after %s gets the write again, and the chat nothing twice',
  async (lockedAt, { box }) => {
    const chat = await chatIn(box);
    const other = box.own(new Sqlite(box.database));
    box.telegram.intercept = ({ method }) => {
      if (method !== lockedAt) return;
      other.exec('BEGIN IMMEDIATE');
      box.telegram.intercept = () => {};
    };
    chat.ask('a');
    chat.download(1);
    await until(() => chat.writes.problem);
    other.exec('COMMIT');
    await until(() => !chat.writes.problem);
    chat.core.time.now += 60;
    chat.core.changes.notifyLocal();
    await chat.settled();
    expect(box.telegram.messages.map(({ file }) => file?.kind ?? 'card')).toEqual(['card', 'video']);
  },
);
