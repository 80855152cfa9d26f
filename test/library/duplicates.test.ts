import { renameSync, rmSync } from 'node:fs';
import { expect } from 'vitest';
import { archiveLines } from '../../src/actions/library/archive.ts';
import { clearFinished } from '../../src/actions/queue/clear.ts';
import { submitLinks } from '../../src/actions/queue/submit.ts';
import { toLinkSet } from '../../src/links/list.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { admit } from '../../src/queue/outcomes/duplicates.ts';
import { describeFilesGone } from '../../src/views/queue/receipts.ts';
import { coreIn, test } from '../support/fixtures.js';
import { finish } from '../support/items.js';

const LINK = 'https://youtu.be/aB3dE5gH7jK';
const send = (core, urls, submission) =>
  submitLinks(core, toLinkSet(urls.map((url) => ({ url }))), { mode: {}, ...submission });

async function clearedDownload(box) {
  const core = coreIn(box);
  finish(core, LINK, [box.write('downloads/a.mp4', 'x')], { archiveId: 'youtube aB3dE5gH7jK' });
  await clearFinished(core);
  return core;
}

test('after a clear, another form of the link is still a duplicate, and the task list stays empty', async ({ box }) => {
  const core = await clearedDownload(box);
  expect([send(core, ['https://www.youtube.com/watch?v=aB3dE5gH7jK']).duplicates, box.tasks()]).toEqual([1, []]);
});

test('after a clear, a mirror of the video is turned down once it is extracted', async ({ box }) => {
  const core = await clearedDownload(box);
  const [id] = enqueue(core, [{ url: 'https://short.example/1' }], { mode: {}, priority: 0 }).queued;
  expect(admit(core, core.tasks.claim(id, 'test'), 'youtube aB3dE5gH7jK')).toBe(false);
});

test('after a clear, force downloads again', async ({ box }) => {
  expect(send(await clearedDownload(box), [LINK], { force: true }).queued).toBe(1);
});

test('after a clear, the archive export still has the video', async ({ box }) => {
  expect([...archiveLines(await clearedDownload(box))]).toEqual(['youtube aB3dE5gH7jK']);
});

test('after the download folder moved with its files, a task points at the new place', ({ box }) => {
  const id = finish(coreIn(box), LINK, [box.write('downloads/a.mp4', 'x')]);
  renameSync(box.downloads, `${box.dir}/moved`);
  const core = coreIn(box, { DOWNLOAD_DIR: `${box.dir}/moved` });
  expect([send(core, [LINK]).duplicates, core.tasks.get(id).files[0].path]).toEqual([1, `${box.dir}/moved/a.mp4`]);
});

test('a file that stayed behind in an earlier download folder still counts', async ({ box }) => {
  await clearedDownload(box);
  expect(send(coreIn(box, { DOWNLOAD_DIR: `${box.dir}/other` }), [LINK]).duplicates).toBe(1);
});

test('a list says how many are fetched again because their files are gone', async ({ box }) => {
  const core = await clearedDownload(box);
  finish(core, 'https://a.example/2', [`${box.downloads}/gone.mp4`]);
  rmSync(`${box.downloads}/a.mp4`);
  const receipt = send(core, [LINK, 'https://a.example/2', 'https://a.example/new']);
  expect([receipt.queued, describeFilesGone(receipt)]).toEqual([
    3,
    '2 are being fetched again because their files are gone.',
  ]);
});
