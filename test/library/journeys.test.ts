import { expect } from 'vitest';
import { deleteItemById } from '../../src/actions/library/items.ts';
import { editSubscription, setSubscriptionPaused } from '../../src/actions/subscriptions.ts';
import { test } from '../support/fixtures.js';
import { Library } from '../support/library.js';
import { until } from '../support/sandbox.js';

const DETAILS = { uploader: 'Maker', upload_date: '20240315', duration: 1 };

function libraryNow(box) {
  const library = new Library(box);
  library.core.time.now = Date.now() / 1000;
  return library;
}

/** The video a is beyond the limit of the paused subscription 1, which waits after a restore. */
async function withWaitingLimit(box) {
  const library = libraryNow(box);
  const id = await library.follow(['b', 'a']);
  await editSubscription(library.core, id, { keep: 1 });
  setSubscriptionPaused(library.core, id, true);
  await library.restore(library.backUp('backup.db'));
  return library;
}

test('in the terminal, an item outlives clear, can be pinned, and is deleted only with --yes', async ({ box }) => {
  const link = box.origin.video('a', DETAILS);
  await box.cli(['get', link]);
  await box.cli(['clear']);
  expect(await box.json(['get', link])).toMatchObject([
    { id: 1, status: 'completed', files: [`${box.downloads}/Video a [a].mp4`] },
  ]);
  expect(box.origin.hits('/media/')).toHaveLength(1);
  await box.cli(['pin', '1']);
  expect(await box.json(['history', 'MAKER'])).toMatchObject([
    { id: 1, uploader: 'Maker', uploadDate: '2024-03-15', duration: 1, subscription: null, pinned: true },
  ]);
  expect([(await box.cli(['delete', '1'])).code, box.files().length]).toEqual([2, 1]);
  expect([(await box.cli(['delete', '1', '--yes'])).code, box.files()]).toEqual([0, []]);
});

test('in the terminal, the trash is listed and restored from, and is emptied only with --yes', async ({ box }) => {
  const library = libraryNow(box);
  for (const name of ['a', 'b']) library.send(name);
  library.downloadAll();
  for (const id of [1, 2]) await deleteItemById(library.core, id);
  const [listed] = await box.json(['trash']);
  expect(Object.keys(listed)).toEqual(['id', 'title', 'files', 'reason', 'deletedAt', 'expiresAt']);
  expect((await box.cli(['status'])).stdout).toContain('The trash holds 2 items (4 B).');
  expect(await box.json(['trash', 'restore', '1'])).toMatchObject({ items: [{ id: 1, pinned: true }] });
  expect((await box.cli(['trash', 'empty'])).code).toBe(2);
  expect([await box.json(['trash', 'empty', '--yes']), library.videos()]).toMatchObject([{ count: 1 }, ['a']]);
});

test('in the terminal, a limit that waits is pruned only with --yes', async ({ box }) => {
  const library = await withWaitingLimit(box);
  const asked = await box.cli(['subscriptions', 'prune', '1']);
  expect([asked.code, asked.stderr]).toEqual([2, expect.stringContaining('deletes 1 item')]);
  expect([await box.json(['subscriptions', 'prune', '1', '--yes']), library.videos()]).toMatchObject([
    { count: 1 },
    ['b'],
  ]);
});

test('a video that --exec has retagged is recorded with its new size', async ({ box }) => {
  await box.cli(['get', box.origin.video('a')], { YTDLP_ARGS: `--exec "echo tag >> %(filepath)q"` });
  expect(await box.json(['history'])).toMatchObject([{ bytes: box.read('Video a [a].mp4').length }]);
});

test('in chat, a waiting limit is reported, and pruning and unsubscribing both ask first', async ({ box }) => {
  const library = await withWaitingLimit(box);
  await box.bot();
  await box.sees(/Deletion waits, because the database was restored.*\/subscriptions prune 1/);
  box.telegram.press(await box.say('/subscriptions prune 1', /deletes 1 item .* Apply it\?/), 'Yes, delete');
  await box.sees(/deleted 1 item/);
  box.telegram.press(await box.say('/subscriptions', /Channel/), 'Unsubscribe 1');
  const question = await box.sees(/Unsubscribe from Channel/);
  expect([library.videos(), library.core.subscriptions.all().length]).toEqual([['b'], 1]);
  box.telegram.press(question, 'Yes, unsubscribe');
  await until(() => library.core.subscriptions.all().length === 0);
});

test('in chat, an item is sent again after /clear, is deleted after a confirmation, and comes back by Undo', async ({
  box,
}) => {
  const link = box.origin.video('a');
  const filesSent = () => box.telegram.messages.filter(({ file }) => file).length;
  await box.bot();
  await box.say(link, ({ file }) => file);
  await box.say('/clear', /Cleared 1/);
  box.telegram.send(link);
  await until(() => filesSent() === 2);
  box.telegram.send('/send 1');
  await until(() => filesSent() === 3);
  expect(box.origin.hits('/media/')).toHaveLength(1);
  box.telegram.press(await box.say('/delete 1', /Delete #1/), 'Yes, delete');
  const deleted = await box.sees(/Deleted #1/);
  expect(box.files()).toEqual([]);
  box.telegram.press(deleted, 'Undo');
  await box.sees(/Restored and pinned #1/);
  expect(box.files()).toEqual(['Video a [a].mp4']);
});
