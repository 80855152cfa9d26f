import { readFileSync, rmSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { deleteItemById } from '../../../src/actions/library/items.ts';
import { listTrash, restoreItem } from '../../../src/actions/library/trash.ts';
import { planUpgrades } from '../../../src/actions/library/upgrade.ts';
import { bareOutcome } from '../../../src/attempt/outcome.ts';
import { deleteItem } from '../../../src/library/delete-item.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { exchangeFiles } from '../../../src/queue/upgrades/exchange-files.ts';
import { queueUpgrade } from '../../../src/queue/upgrades/queue-upgrade.ts';
import { test } from '../../support/fixtures.js';
import { killAt } from '../../support/kills.js';
import { Library } from '../../support/library.js';

vi.mock('node:fs/promises', async (original) => (await import('../../support/kills.js')).watched(await original()));

/** Item 1 is a/a.mp4, which holds "x", with a/a.nfo. */
function oneItem(box, settings) {
  const library = new Library(box, settings);
  library.send('a');
  library.downloadAll();
  return library;
}

/** Places a better file as an attempt would. The result ends that attempt, and gives its task. */
function place({ box, core }, { name = 'a (2).mp4', height = 720, id = 1 } = {}) {
  const task = core.tasks.claim(queueUpgrade(core, core.items.get(id), '', 0), 'test');
  const body = 'y'.repeat(height);
  const files = [{ path: box.write(`downloads/a/${name}`, body), role: 'media', bytes: body.length }];
  const details = { picture: { width: height * 2, height } };
  const outcome = bareOutcome({ kind: 'files', title: 'a', files, details, warnings: [], live: false }, 'here');
  return async () => applyOutcome(core, task, await exchangeFiles(core, task, outcome));
}

const videoOf = ({ core }, id = 1) => readFileSync(core.items.filesOf(id)[0].path, 'utf8');

test('a file with another extension takes the old name, and media servers hear of both', async ({ box }) => {
  const library = oneItem(box, { JELLYFIN_URL: 'http://127.0.0.1:9', JELLYFIN_API_KEY: 'key' });
  library.core.db.run('DELETE FROM announcements');
  await place(library, { name: 'a.webm' })();
  expect(box.files()).toEqual(['a/a.nfo', 'a/a.webm']);
  expect(library.core.db.all('SELECT payload FROM announcements').map(({ payload }) => JSON.parse(payload))).toEqual([
    { path: library.pathOf('a'), change: 'deleted' },
    { path: library.pathOf('a', 'webm'), change: 'created' },
  ]);
});

test('with TRASH_DAYS=0 the old file goes for good', async ({ box }) => {
  const library = oneItem(box, { TRASH_DAYS: '0' });
  await place(library)();
  expect([box.files(), videoOf(library).length]).toEqual([['a/a.mp4', 'a/a.nfo'], 720]);
  expect(await listTrash(library.core)).toEqual([]);
});

test.for([
  ['deleted', ({ core }) => deleteItemById(core, 1), /has been deleted/, []],
  ['changed', ({ box }) => box.write('downloads/a/a.mp4', 'edited'), /has been changed/, ['a/a.mp4', 'a/a.nfo']],
  ['removed by hand', (library) => rmSync(library.pathOf('a')), /is missing/, ['a/a.nfo']],
])('an item that was %s meanwhile is left as it is', async ([, meanwhile, reason, files], { box }) => {
  const library = oneItem(box);
  const end = place(library);
  await meanwhile(library);
  expect(await end()).toMatchObject({ kind: 'skipped', warnings: [expect.stringMatching(reason)] });
  expect(box.files()).toEqual(files);
});

test('a deletion that began before the upgrade does not lose track of the new file', async ({ box }) => {
  const library = oneItem(box);
  const asRead = library.core.items.get(1);
  await place(library)();
  await expect(deleteItem(library.core, asRead)).rejects.toThrow(/has just got another file/);
  expect(videoOf(library)).toHaveLength(720);
});

test('each file of an item that was upgraded twice and deleted has an id that brings it back', async ({ box }) => {
  const library = oneItem(box);
  const { core } = library;
  for (const height of [480, 720]) await place(library, { height })();
  await deleteItemById(core, 1);
  const lengths = [];
  for (const { id } of await listTrash(core))
    lengths.push(videoOf(library, (await restoreItem(core, id)).item.id).length);
  expect(lengths).toEqual([720, 480, 1]);
});

test('a backup from before an upgrade learns of the new file from the trash', async ({ box }) => {
  const library = oneItem(box);
  const backup = library.backUp('backup.db');
  await place(library, { name: 'a.webm' })();
  await library.restore(backup);
  expect(await listTrash(library.core)).toMatchObject([{ id: 1, reason: 'upgrade' }]);
  expect([videoOf(library).length, library.core.items.get(1).bytes]).toEqual([720, 721]);
});

test("an upgraded item stays under its subscription's limit", async ({ box }) => {
  const library = new Library(box);
  const subscription = await library.follow(['a'], { keep: 1 });
  await place(library)();
  await library.publish(subscription, 'b');
  library.downloadAll();
  await library.passDays(0.5);
  expect(library.videos()).toEqual(['b']);
});

test('a subscription is upgraded to the quality that it has now, without what is good enough', async ({ box }) => {
  const library = new Library(box, { MAX_VIDEO_QUALITY: '360' });
  const subscription = await library.follow(['a', 'b']);
  const { core } = library;
  core.items.upgrades.setPicture(1, { width: 360, height: 640 });
  core.items.upgrades.setPicture(2, { width: 854, height: 480 });
  library.edit(subscription, { mode: { quality: 480 } });
  expect(await planUpgrades(core, { subscription })).toMatchObject({
    wanted: [{ item: { id: 1 }, mode: '480p' }],
    leftOut: [{ id: 2, isGoodEnough: true }],
  });
});

test.for(['7', '0'])('a kill at any moment loses nothing, with TRASH_DAYS=%s', async (TRASH_DAYS, { box }) => {
  const library = oneItem(box, { TRASH_DAYS });
  let moment = 0;
  for (let wasKilled = true; wasKilled; moment++) {
    const height = Math.round(100 * 1.1 ** moment);
    const oldBytes = videoOf(library).length;
    wasKilled = await killAt(moment, library, place(library, { height }));
    const trashed = (await listTrash(library.core)).slice(0, 1).map(({ bytes }) => bytes);
    expect([moment, box.files(), videoOf(library).length, trashed]).toEqual([
      moment,
      ['a/a.mp4', 'a/a.nfo'],
      height,
      TRASH_DAYS === '0' ? [] : [oldBytes],
    ]);
    library.core.db.run(`DELETE FROM tasks WHERE status = 'processing'`);
  }
  expect(moment).toBeGreaterThan(5);
});
