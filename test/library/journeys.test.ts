import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { until } from '../support/sandbox.js';

const DETAILS = { uploader: 'Maker', upload_date: '20240315', duration: 1 };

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

test('in chat, an item is sent again after /clear, and is deleted after a confirmation', async ({ box }) => {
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
  await box.sees(/Deleted #1/);
  expect(box.files()).toEqual([]);
});
