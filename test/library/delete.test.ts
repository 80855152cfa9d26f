import { existsSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { deleteItemById, searchItems } from '../../src/actions/library/items.ts';
import { clearFinished } from '../../src/actions/queue/clear.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { coreIn, test } from '../support/fixtures.js';
import { finish } from '../support/items.js';

const LINK = 'https://a.example/1';
const history = (core) => searchItems(core, { words: [], limit: 10 }).map(({ id }) => id);

test('delete removes the recorded files and the folders that this empties, and nothing else', async ({ box }) => {
  const core = coreIn(box);
  const id = finish(core, LINK, [
    box.write('downloads/show/season/a.mp4', 'x'),
    box.write('downloads/show/season/a.en.vtt', 'x'),
  ]);
  box.write('downloads/show/notes.txt', 'mine');
  await deleteItemById(core, id);
  expect([box.files(), existsSync(`${box.downloads}/show/season`), history(core)]).toEqual([
    ['show/notes.txt'],
    false,
    [],
  ]);
});

test('a deleted item downloads again when its link is sent', async ({ box }) => {
  const core = coreIn(box);
  await deleteItemById(core, finish(core, LINK, [box.write('downloads/a.mp4', 'x')]));
  expect(enqueue(core, [{ url: LINK }], { mode: {}, priority: 0 })).toMatchObject({ queued: [2], filesGone: 0 });
});

test('delete does not follow a folder that became a link out of the download folder', async ({ box }) => {
  const core = coreIn(box);
  const id = finish(core, LINK, [box.write('downloads/show/a.mp4', 'x')]);
  renameSync(`${box.downloads}/show`, `${box.dir}/elsewhere`);
  symlinkSync(`${box.dir}/elsewhere`, `${box.downloads}/show`);
  await expect(deleteItemById(core, id)).rejects.toThrow('outside DOWNLOAD_DIR');
  expect([existsSync(`${box.dir}/elsewhere/a.mp4`), history(core)]).toEqual([true, [id]]);
});

test('delete leaves the target of a link that took the place of its file', async ({ box }) => {
  const core = coreIn(box);
  const path = box.write('downloads/a.mp4', 'x');
  const id = finish(core, LINK, [path]);
  rmSync(path);
  symlinkSync(box.write('precious.mp4', 'mine'), path);
  await deleteItemById(core, id);
  expect(existsSync(`${box.dir}/precious.mp4`)).toBe(true);
});

test('an item whose file name went to a later download leaves the history', async ({ box }) => {
  const core = coreIn(box);
  const path = box.write('downloads/video.mp4', 'x');
  const first = finish(core, LINK, [path]);
  const second = finish(core, 'https://b.example/1', [path]);
  await expect(deleteItemById(core, first)).rejects.toThrow('no item');
  expect([history(core), existsSync(path)]).toEqual([[second], true]);
});

test('an item can be deleted after its task was cleared and the download folder moved', async ({ box }) => {
  const before = coreIn(box);
  const id = finish(before, LINK, [box.write('downloads/a.mp4', 'x')]);
  await clearFinished(before);
  renameSync(box.downloads, `${box.dir}/moved`);
  const { deleted } = await deleteItemById(coreIn(box, { DOWNLOAD_DIR: `${box.dir}/moved` }), id);
  expect([deleted, box.files(`${box.dir}/moved`)]).toEqual([[`${box.dir}/moved/a.mp4`], []]);
});
