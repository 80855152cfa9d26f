import { expect } from 'vitest';
import { deleteItemById } from '../../../src/actions/library/items.ts';
import { waitingFiles } from '../../../src/actions/owed-files.ts';
import { clearFinished } from '../../../src/actions/queue/clear.ts';
import { retry } from '../../../src/actions/queue/tasks.ts';
import { failed } from '../../../src/attempt/outcome.ts';
import { sendBatch } from '../../../src/chat/delivery/send-batch.ts';
import { STORAGE_PROBLEM } from '../../../src/library/disk-state.ts';
import { Owner } from '../../../src/queue/dispatch/owners.ts';
import { UpgradeTaskStore } from '../../../src/queue/upgrades/upgrade-task-store.ts';
import { describeWaitingFiles } from '../../../src/views/owed-files.ts';
import { chatIn } from '../../support/chat.js';
import { test } from '../../support/fixtures.js';
import { gate } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';
import { ADMIN } from '../../support/telegram.js';

const post = (...names) => ({
  kind: 'entries',
  title: 'A post',
  entries: names.map((name) => ({ url: `https://videos.example/${name}`, position: {} })),
  post: true,
  warnings: [],
});

/** Files that are no media are the cheapest to send. */
const download = (chat, ...ids) => {
  for (const id of ids) chat.download(id, `${id}.bin`, Buffer.from(`file ${id}`));
};
const sentIds = ({ messages }) => messages.flatMap(({ file }) => (file ? Number.parseInt(file.name, 10) : []));
const status = ({ core }) => waitingFiles(core).map(describeWaitingFiles);

/** Sends all of a list of three, and holds the first upload until the gate is opened. */
async function heldSendAll(box) {
  const chat = await chatIn(box);
  const held = gate();
  let hasBegun = false;
  box.telegram.intercept = async ({ method }) => {
    if (method !== 'sendDocument') return;
    hasBegun = true;
    await held;
  };
  chat.ask(['a', 'b', 'c']);
  download(chat, 1, 2, 3);
  sendBatch(chat, chat.core.batches.get(1));
  await until(() => hasBegun);
  return { chat, held };
}

test('a post comes whole when tasks are cleared in its middle, and waits for its last video', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask('post');
  chat.end(1, post('a', 'b'));
  download(chat, 2);
  await clearFinished(chat.core);
  expect(status(chat)).toEqual(['#2 Video 2 waits to be sent: the rest of the post is not downloaded yet']);
  download(chat, 3);
  await chat.settled();
  expect(sentIds(box.telegram)).toEqual([2, 3]);
});

test('a video of a post that fails holds up no other, and comes when it is retried', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask('post');
  chat.end(1, post('a', 'b'));
  download(chat, 2);
  chat.end(3, failed('unavailable', 'Gone'));
  await until(() => sentIds(box.telegram).length === 1);
  await retry(chat.core, { id: 3 });
  download(chat, 3);
  await chat.settled();
  expect(sentIds(box.telegram)).toEqual([2, 3]);
});

test('Send all works after the tasks were cleared, and sends a video once that two links led to', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask(['a', 'b', 'same-as-a']);
  download(chat, 1, 2);
  chat.end(3, { kind: 'duplicate', archiveId: 'site a', itemId: 1 });
  await clearFinished(chat.core);
  expect(sendBatch(chat, chat.core.batches.get(1))).toBe(2);
  await chat.settled();
  expect(sentIds(box.telegram)).toEqual([1, 2]);
});

test('the file of an upgrade is owed as its item, and so outlasts a clear', async ({ box }) => {
  const chat = await chatIn(box, { SEND_FILES: 'never' });
  chat.ask('a');
  download(chat, 1);
  const upgrade = new UpgradeTaskStore(chat.core.db, chat.core.clock).insert(1, '', 0);
  chat.deliveries.addRecipient(upgrade, { chatId: ADMIN });
  chat.end(upgrade, { kind: 'files', files: chat.core.items.filesOf(1), warnings: [], live: false });
  chat.core.tasks.removeFinished([1, upgrade]);
  await chat.settled();
  expect(sentIds(box.telegram)).toEqual([1]);
});

test('where all files are sent, clearing sends none anew, and asking again does', async ({ box }) => {
  const chat = await chatIn(box, { SEND_FILES: 'always' });
  chat.ask(['a', 'b']);
  download(chat, 1, 2);
  await chat.settled();
  await clearFinished(chat.core);
  expect(chat.deliveries.lanes()).toEqual([]);
  chat.ask(['b', 'a']);
  await chat.settled();
  expect(box.telegram.messages.flatMap(({ file }) => file?.via ?? [])).toEqual(['attach', 'attach', 'id', 'id']);
});

test('a file that is asked for alone goes ahead of Send all, and comes once', async ({ box }) => {
  const { chat, held } = await heldSendAll(box);
  chat.ask('urgent');
  download(chat, 4);
  chat.ask('c');
  held.open();
  await chat.settled();
  expect(sentIds(box.telegram)).toEqual([1, 3, 4, 2]);
});

test('a stop spares what was asked for alone, and Send all then sends only the rest', async ({ box }) => {
  const { chat, held } = await heldSendAll(box);
  chat.ask('c');
  chat.deliveries.stopBatch(1);
  held.open();
  await until(() => chat.deliveries.lanes().length === 0);
  expect(sentIds(box.telegram)).toEqual([1, 3]);
  sendBatch(chat, chat.core.batches.get(1));
  await chat.settled();
  expect(sentIds(box.telegram)).toEqual([1, 3, 2]);
});

test('a file that waits out a flood limit is shown so, and is not sent after a stop', async ({ box }) => {
  const chat = await chatIn(box);
  const owner = new Owner(chat.core.config.DB_PATH, true);
  box.cleanups.push(() => owner.release());
  box.telegram.intercept = ({ payload }) =>
    payload.caption === 'Video 1' && [429, 'Too Many Requests', { retry_after: 1 }];
  chat.ask(['a', 'b']);
  download(chat, 1, 2);
  sendBatch(chat, chat.core.batches.get(1));
  await until(() => {
    chat.core.changes.notifyLocal();
    return /^#1 Video 1 and 1 more wait to be sent: .*flood limit/.test(status(chat)[0]);
  });
  chat.deliveries.stopBatch(1);
  chat.ask('c');
  download(chat, 3);
  await chat.settled();
  expect(sentIds(box.telegram)).toEqual([3]);
});

test('an item that is deleted while it is owed is told, and not sent', async ({ box }) => {
  const { chat, held } = await heldSendAll(box);
  await deleteItemById(chat.core, 2);
  held.open();
  await chat.settled();
  await box.sees(/#2 Video 2 was deleted before it could be sent/);
  expect(sentIds(box.telegram)).toEqual([1, 3]);
});

test('a file waits while its disk is away', async ({ box }) => {
  const chat = await chatIn(box);
  chat.core.state.set(STORAGE_PROBLEM, { kind: 'unmounted', message: 'the disk is not mounted' });
  chat.ask('a');
  download(chat, 1);
  await until(() => status(chat)[0] === '#1 Video 1 waits to be sent: the disk is not mounted');
  chat.core.state.set(STORAGE_PROBLEM, undefined);
  chat.core.time.now += 10;
  chat.core.changes.notifyLocal();
  await chat.settled();
  expect(sentIds(box.telegram)).toEqual([1]);
});

test('a link that is sent in two topics comes back in both', async ({ box }) => {
  const chat = await chatIn(box);
  for (const topic of [7, 8]) chat.ask('a', { chat: -100, is_topic_message: true, message_thread_id: topic });
  download(chat, 1);
  await chat.settled();
  expect(box.telegram.messages.filter(({ file }) => file).map(({ thread }) => Number(thread))).toEqual([7, 8]);
});

/** Two links whose files are on a worker that answers as `worker.state` says, and one whose file is here. */
async function withWorker(box) {
  const worker = { state: 'away', sent: [] };
  const chat = await chatIn(box, {}, async (_, { title }) => {
    if (worker.state === 'ended') worker.sent.push(title);
    return { state: worker.state };
  });
  for (const name of ['a', 'b', 'c']) chat.ask(name);
  for (const id of [1, 2]) {
    const files = [{ path: `/elsewhere/${id}.bin`, role: 'media', bytes: 1 }];
    chat.end(id, { kind: 'files', title: `Video ${id}`, files, warnings: [], live: false }, 'far');
  }
  download(chat, 3);
  await until(() => status(chat).join() === '#1 Video 1 and 1 more wait to be sent: the worker far is away');
  const later = (seconds) => {
    chat.core.time.now += seconds;
    chat.core.changes.notifyLocal();
  };
  return { chat, worker, later };
}

test('a worker that is away holds up no other file, and sends its own when it is back', async ({ box }) => {
  const { chat, worker, later } = await withWorker(box);
  expect(sentIds(box.telegram)).toEqual([3]);
  worker.state = 'ended';
  later(10);
  await chat.settled();
  expect(worker.sent).toEqual(['Video 1', 'Video 2']);
});

test('the wait for a worker ends after a day, with a way to try again', async ({ box }) => {
  const { chat, worker, later } = await withWorker(box);
  later(86_401);
  await chat.settled();
  const note = await box.sees(/could not be sent \(the worker far is away\)/);
  const [, deliveryId] = JSON.parse(note.buttons[0].callback_data);
  worker.state = 'ended';
  chat.deliveries.resume(deliveryId, { chatId: ADMIN });
  later(0);
  await chat.settled();
  expect(worker.sent).toEqual(['Video 1']);
});
