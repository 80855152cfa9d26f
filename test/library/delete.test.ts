import { existsSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { deleteItemById, previewDelete, searchItems } from '../../src/actions/library/items.ts';
import { clearFinished } from '../../src/actions/queue/clear.ts';
import { bareOutcome } from '../../src/attempt/outcome.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../src/queue/outcomes/apply-outcome.ts';
import { deleteQuestion, describeDeleted } from '../../src/views/library/items.ts';
import { coreIn, test } from '../support/fixtures.js';
import { finish } from '../support/items.js';

const LINK = 'https://a.example/1';
const history = (core) => searchItems(core, { words: [], limit: 10 }).map(({ id }) => id);

test('delete removes the recorded files and the folders that this empties, and nothing else', async ({ box }) => {
  const core = coreIn(box);
  const id = finish(
    core,
    LINK,
    [box.write('downloads/show/season/a.mp4', 'x'), box.write('downloads/show/season/a.en.vtt', 'x')],
    { details: { madeFolders: [`${box.downloads}/show`, `${box.downloads}/show/season`] } },
  );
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

test('delete leaves a folder that the user made, also when it is empty', async ({ box }) => {
  const core = coreIn(box);
  const details = { madeFolders: [`${box.downloads}/Shows/Maker`] };
  await deleteItemById(core, finish(core, LINK, [box.write('downloads/Shows/Maker/a.mp4', 'x')], { details }));
  expect([existsSync(`${box.downloads}/Shows`), existsSync(`${box.downloads}/Shows/Maker`)]).toEqual([true, false]);
});

test("delete leaves another file that has the item's name, and says so before and after", async ({ box }) => {
  const core = coreIn(box);
  const id = finish(core, LINK, [box.write('downloads/a.mp4', 'x')]);
  const path = box.write('downloads/a.mp4', 'my own film');
  const texts = [deleteQuestion(await previewDelete(core, id)), describeDeleted(await deleteItemById(core, id))];
  expect([box.files(), ...texts]).toEqual([['a.mp4'], ...texts.map(() => expect.stringContaining(`${path} stays`))]);
});

test('delete keeps an item whose download folder is empty, as an unmounted disk leaves it', async ({ box }) => {
  const core = coreIn(box);
  const path = box.write('downloads/a.mp4', 'x');
  const id = finish(core, LINK, [path]);
  rmSync(path);
  await expect(deleteItemById(core, id)).rejects.toThrow('Is its disk mounted?');
  expect(history(core)).toEqual([id]);
});

test("a worker's file can be deleted once its share is mounted here", async ({ box }) => {
  const core = coreIn(box, { REDIS_URL: 'redis://127.0.0.1:1' });
  const [id] = enqueue(core, [{ url: LINK }], { mode: {}, priority: 0 }).queued;
  const files = [{ path: `${box.downloads}/a.mp4`, role: 'media', bytes: 1 }];
  const outcome = bareOutcome({ kind: 'files', title: 'a', files, warnings: [], live: false }, 'far');
  applyOutcome(core, core.tasks.claim(id, 'test'), outcome);
  await expect(deleteItemById(core, id)).rejects.toThrow('are on far');
  box.write('downloads/a.mp4', 'x');
  await deleteItemById(core, id);
  expect(box.files()).toEqual([]);
});
