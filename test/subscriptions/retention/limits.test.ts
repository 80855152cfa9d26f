import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, watch, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { setItemPinned } from '../../../src/actions/library/items.ts';
import { applyRetention } from '../../../src/actions/library/retention.ts';
import { restoreAll } from '../../../src/actions/library/trash.ts';
import { clearFinished } from '../../../src/actions/queue/clear.ts';
import { checkSubscription, previewDeletions, removeSubscription } from '../../../src/actions/subscriptions.ts';
import { bareOutcome, failed } from '../../../src/attempt/outcome.ts';
import { sendDue } from '../../../src/library/announcements/sender.ts';
import { STORAGE_PROBLEM } from '../../../src/library/disk-state.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { test } from '../../support/fixtures.js';
import { Library } from '../../support/library.js';
import { until } from '../../support/sandbox.js';

/** A subscription that has fetched c, b and a, of which c is the newest. */
async function following(box, settings) {
  const library = new Library(box, settings);
  const id = await library.follow(['c', 'b', 'a']);
  const afterLimit = async (limits) => {
    library.edit(id, limits);
    await applyRetention(library.core);
    return library.videos();
  };
  return { library, core: library.core, id, afterLimit };
}

test('keep deletes the oldest items with their sidecars and their empty folders', async ({ box }) => {
  const { library, afterLimit } = await following(box);
  expect(await afterLimit({ keep: 1 })).toEqual(['c']);
  expect([readdirSync(box.downloads), library.itemOf('a')]).toEqual([['.autodl-trash', 'c'], undefined]);
});

test('the preview counts what the limit then deletes, and deletes nothing', async ({ box }) => {
  const { library, core, id } = await following(box);
  setItemPinned(core, library.itemOf('a').id, true);
  const preview = await previewDeletions(core, id, { keep: 1 });
  expect([preview, library.videos()]).toEqual([{ count: 1, bytes: 2, setsLimit: true }, ['a', 'b', 'c']]);
  library.edit(id, { keep: 1 });
  expect(await applyRetention(core)).toEqual({ count: 1, bytes: 2 });
});

test('the backlog is ordered by upload date where the listing had none', async ({ box }) => {
  const library = new Library(box);
  library.uploadDates = { a: '2024-01-01', b: '2024-03-01', c: '2024-02-01' };
  library.edit(await library.follow(['a', 'b', 'c']), { keep: 1 });
  await applyRetention(library.core);
  expect(library.videos()).toEqual(['b']);
});

test('keep-days counts from the upload for the backlog, and from the download for what came later', async ({ box }) => {
  const library = new Library(box);
  library.uploadDates = { old: '2025-01-01', recent: '2025-05-30', added: '2019-01-01' };
  const id = await library.follow(['recent', 'old']);
  await library.publish(id, 'added');
  library.downloadAll();
  library.edit(id, { keepDays: 7 });
  const afterDays = async (days) => {
    await library.passDays(days);
    await applyRetention(library.core);
    return library.videos();
  };
  expect([await afterDays(0), await afterDays(6.5), await afterDays(1)]).toEqual([['added', 'recent'], ['added'], []]);
});

test.for([
  ['the same link', (library) => library.send('a')],
  ['another link to it', (library) => library.send('a', 'mirror.example')],
  ['the link after clear', async (library) => (await clearFinished(library.core)) && library.send('a')],
])('an item stays when the user has sent %s', async ([, send], { box }) => {
  const { library, afterLimit } = await following(box);
  await send(library);
  library.downloadAll();
  await clearFinished(library.core);
  expect(await afterLimit({ keep: 1 })).toEqual(['a', 'c']);
});

test("an item stays when the user's own task for it had failed before the subscription fetched it", async ({ box }) => {
  const library = new Library(box);
  const [id] = library.send('a').queued;
  applyOutcome(library.core, library.core.tasks.claim(id, 'test'), bareOutcome(failed('unavailable', 'Gone')));
  library.edit(await library.follow(['b', 'a']), { keep: 1 });
  await applyRetention(library.core);
  expect([library.videos(), library.itemOf('a')]).toMatchObject([['a', 'b'], { id, subscriptionId: 1 }]);
});

test('an item stays for as long as another subscription keeps it', async ({ box }) => {
  const { library, core, afterLimit } = await following(box);
  const other = await library.follow(['a'], { keep: 1 });
  expect(await afterLimit({ keep: 1 })).toEqual(['a', 'c']);
  await library.publish(other, 'd');
  library.downloadAll();
  await applyRetention(core);
  expect(library.videos()).toEqual(['c', 'd']);
});

test('files that autodl did not make stay, also under the name of one that it made', async ({ box }) => {
  const { library, afterLimit } = await following(box);
  writeFileSync(library.pathOf('a'), 'my own cut');
  writeFileSync(library.pathOf('b', 'nfo'), 'my own notes');
  box.write('downloads/b/b.jpg', 'mine');
  await afterLimit({ keep: 1 });
  expect(box.files()).toEqual(['a/a.mp4', 'a/a.nfo', 'b/b.jpg', 'b/b.nfo', 'c/c.mp4', 'c/c.nfo']);
});

test('a folder that leads out of the download folder is left alone, and the admins are told', async ({ box }) => {
  const { core, afterLimit } = await following(box);
  renameSync(`${box.downloads}/a`, `${box.dir}/elsewhere`);
  symlinkSync(`${box.dir}/elsewhere`, `${box.downloads}/a`);
  expect(await afterLimit({ keep: 1 })).toEqual(['a', 'c']);
  expect(core.notices.after(0)).toMatchObject([{ event: { reason: expect.stringContaining('outside DOWNLOAD_DIR') } }]);
});

test('an item stays until its successor is in place', async ({ box }) => {
  const { library, id, afterLimit } = await following(box);
  await library.publish(id, 'd');
  rmSync(library.pathOf('c'));
  expect(await afterLimit({ keep: 2 })).toEqual(['a', 'b']);
  library.downloadAll();
  expect(await afterLimit({})).toEqual(['b', 'd']);
});

test('an item stays until AFTER_DOWNLOAD has had it', async ({ box }) => {
  const { core, afterLimit } = await following(box, { AFTER_DOWNLOAD: 'test -f' });
  expect(await afterLimit({ keep: 1 })).toEqual(['a', 'b', 'c']);
  expect(await sendDue(core, 'program', new AbortController().signal)).toBeUndefined();
  expect(await afterLimit({})).toEqual(['c']);
});

test('nothing is deleted while the disk is reported as unmounted', async ({ box }) => {
  const { core, afterLimit } = await following(box);
  core.state.set(STORAGE_PROBLEM, { kind: 'unmounted', message: 'the disk is not mounted' });
  expect(await afterLimit({ keep: 1 })).toEqual(['a', 'b', 'c']);
});

test('an item whose files are out of sight is deleted when they are back', async ({ box }) => {
  const { library, core, afterLimit } = await following(box);
  // An unmounted disk leaves an empty folder that autodl did not make.
  core.items.folders.remove(`${box.downloads}/a`);
  renameSync(`${box.downloads}/a`, `${box.dir}/away`);
  mkdirSync(`${box.downloads}/a`);
  await afterLimit({ keep: 2 });
  renameSync(`${box.dir}/away`, `${box.downloads}/a`);
  await applyRetention(core);
  expect(library.videos()).toEqual(['b', 'c']);
});

test('a narrower filter deletes nothing', async ({ box }) => {
  const { afterLimit } = await following(box);
  expect(await afterLimit({ keep: 3, reject: ['a', 'b'] })).toEqual(['a', 'b', 'c']);
});

test('what was deleted does not return when the limit is lifted', async ({ box }) => {
  const { library, core, id, afterLimit } = await following(box);
  await afterLimit({ keep: 1 });
  await clearFinished(core);
  library.edit(id, { keep: null });
  expect(await checkSubscription(core, library.lookUp, id, { backlog: true })).toMatchObject({ queued: 0 });
});

test.for([
  ['a pin', ({ library, core }) => setItemPinned(core, library.itemOf('a').id, true)],
  ['a link', ({ library }) => library.send('a')],
  ['a wider limit', ({ library, id }) => library.edit(id, { keep: 3 })],
  ['unsubscribing', ({ core, id }) => removeSubscription(core, id)],
])('%s during a pass saves the item', async ([, intervene], { box }) => {
  const setup = await following(box);
  setup.library.edit(setup.id, { keep: 2 });
  const pass = applyRetention(setup.core);
  intervene(setup);
  await pass;
  expect(setup.library.videos()).toEqual(['a', 'b', 'c']);
});

test('with a disk on each worker, a limit is refused with the reason', async ({ box }) => {
  const { library, core, id } = await following(box, { REDIS_URL: 'redis://127.0.0.1:1' });
  await library.publish(id, 'd');
  const files = [{ path: `${box.dir}/far/d.mp4`, role: 'media', bytes: 1 }];
  const outcome = bareOutcome({ kind: 'files', title: 'd', files, warnings: [], live: false }, 'far');
  applyOutcome(core, core.tasks.claim(4, 'test'), outcome);
  await expect(previewDeletions(core, id, { keep: 1 })).rejects.toThrow('Mount one DOWNLOAD_DIR');
});

test('a service that is killed while it deletes leaves no item without its files, and all can come back', async ({
  box,
}) => {
  const library = new Library(box);
  library.core.time.now = Date.now() / 1000;
  const names = Array.from({ length: 60 }, (_, index) => `v${1000 - index}`);
  const id = await library.follow(names);
  setItemPinned(library.core, library.itemOf('v960').id, true);
  library.edit(id, { keep: 2 });
  library.core.subscriptions.update(id, { paused: true });
  const env = await box.withTelegram();
  for (const video of ['v945', 'v965']) {
    const service = box.start(['run'], env);
    const watcher = watch(`${box.downloads}/${video}`, () => service.child.kill('SIGKILL'));
    await service.exited;
    watcher.close();
    const items = library.core.items.search({ words: [], limit: 1000 });
    expect(items.length).toBeGreaterThan(3);
    expect(items.flatMap(({ files }) => files).filter(({ path }) => !existsSync(path))).toEqual([]);
  }
  box.start(['run'], env);
  await until(() => readdirSync(box.downloads).length === 5);
  await until(() => library.core.items.trash.unfinished().length === 0);
  await restoreAll(library.core);
  expect(box.files()).toEqual(names.toSorted().flatMap((name) => [`${name}/${name}.mp4`, `${name}/${name}.nfo`]));
});
