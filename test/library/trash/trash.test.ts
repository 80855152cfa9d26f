import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { deleteItemById, searchItems } from '../../../src/actions/library/items.ts';
import {
  emptyTrash,
  keepUpTrash,
  listTrash,
  previewEmptyTrash,
  restoreItem,
} from '../../../src/actions/library/trash.ts';
import { overview } from '../../../src/actions/queue/status.ts';
import { DAY } from '../../../src/utils/time/spans.ts';
import { bindMount, describeMounted, smallDisk } from '../../support/disks.js';
import { coreIn, test } from '../../support/fixtures.js';
import { finish } from '../../support/items.js';
import { killAt } from '../../support/kills.js';
import { Library } from '../../support/library.js';

vi.mock('node:fs/promises', async (original) => (await import('../../support/kills.js')).watched(await original()));

const WHOLE = ['a/a.mp4', 'a/a.nfo', 'b/b.mp4', 'b/b.nfo'];
const trashedIds = async (core) => (await listTrash(core)).map(({ id }) => id);
const filesInTrash = (box) => box.files(`${box.downloads}/.autodl-trash`).filter((path) => /\.(?:mp4|nfo)$/.test(path));

/** Items 1 and 2 are the videos a and b. */
function twoItems(box, settings) {
  const library = new Library(box, settings);
  for (const name of ['a', 'b']) library.send(name);
  library.downloadAll();
  return library;
}

test('a deleted item comes back pinned, with its number, its files and its place in the history', async ({ box }) => {
  const { core } = twoItems(box);
  const before = searchItems(core, { words: [], limit: 9 });
  await deleteItemById(core, 1);
  await restoreItem(core, 1);
  expect([box.files(), searchItems(core, { words: [], limit: 9 })]).toEqual([
    WHOLE,
    [before[0], { ...before[1], pinned: true }],
  ]);
});

test('a restored item can be found, and makes its link a duplicate again', async ({ box }) => {
  const library = twoItems(box);
  await deleteItemById(library.core, 1);
  await restoreItem(library.core, 1);
  expect([
    searchItems(library.core, { words: ['a'], limit: 9 }),
    library.send('a'),
    library.core.tasks.get(1),
  ]).toMatchObject([[{ id: 1 }], { queued: [] }, { warnings: [], files: [{ path: library.pathOf('a') }, {}] }]);
});

test('the trash lists what it holds, and the status says how much', async ({ box }) => {
  const library = twoItems(box);
  const { core } = library;
  await deleteItemById(core, 1);
  const [deletedAt, files] = [core.time.now, [library.pathOf('a'), library.pathOf('a', 'nfo')]];
  expect([await listTrash(core), overview(core).trash]).toMatchObject([
    [{ id: 1, title: 'a', files, reason: 'delete', deletedAt, expiresAt: deletedAt + 7 * DAY }],
    { count: 1, bytes: 2 },
  ]);
});

test('the trash is hidden from media servers', async ({ box }) => {
  await deleteItemById(twoItems(box).core, 1);
  expect(readdirSync(`${box.downloads}/.autodl-trash`)).toEqual(
    expect.arrayContaining(['.ignore', '.nomedia', '.plexignore']),
  );
});

test("the trash's note holds no password", async ({ box }) => {
  const core = coreIn(box);
  await deleteItemById(core, finish(core, 'https://me:hunter22@a.example/1', [box.write('downloads/a.mp4', 'x')]));
  const note = box.files(`${box.downloads}/.autodl-trash`).find((path) => path.endsWith('item.json'));
  expect(readFileSync(`${box.downloads}/.autodl-trash/${note}`, 'utf8')).toContain('"https://me:***@a.example/1"');
});

test('restoring overwrites nothing, and sidecars follow the number that the video gets', async ({ box }) => {
  const core = coreIn(box);
  const id = finish(
    core,
    'https://a.example/1',
    ['a.mp4', 'a.en.vtt'].map((name) => box.write(`downloads/${name}`, 'x')),
  );
  await deleteItemById(core, id);
  box.write('downloads/a.mp4', 'mine');
  const { item } = await restoreItem(core, id);
  expect([box.files(), String(box.read('a.mp4')), item.files.map(({ path }) => path)]).toEqual([
    ['a (2).en.vtt', 'a (2).mp4', 'a.mp4'],
    'mine',
    [`${box.downloads}/a (2).mp4`, `${box.downloads}/a (2).en.vtt`],
  ]);
});

test('restoring tells the media servers', async ({ box }) => {
  const library = twoItems(box, { JELLYFIN_URL: 'http://127.0.0.1:1', JELLYFIN_TOKEN: 'abcdef' });
  await deleteItemById(library.core, 1);
  await restoreItem(library.core, 1);
  const told = library.core.items.announcements.due('jellyfin', library.core.clock(), 9).slice(-2);
  expect(told.map(({ payload }) => payload)).toEqual(
    ['deleted', 'created'].map((change) => ({ path: library.pathOf('a'), change })),
  );
});

test("a show's files leave with its last episode, and come back with any episode", async ({ box }) => {
  const core = coreIn(box);
  const showFiles = [{ path: box.write('downloads/Show/tvshow.nfo', 'x'), role: 'info', bytes: 1 }];
  const add = (name) =>
    finish(core, `https://a.example/${name}`, [box.write(`downloads/Show/Season 1/${name}.mp4`, 'x')], {
      details: { showFiles },
    });
  const ids = [add('e1'), add('e2')];
  const seen = [];
  for (const id of ids) seen.push((await deleteItemById(core, id)) && box.files());
  await restoreItem(core, ids[0]);
  expect([...seen, box.files()]).toEqual([
    ['Show/Season 1/e2.mp4', 'Show/tvshow.nfo'],
    [],
    ['Show/Season 1/e1.mp4', 'Show/tvshow.nfo'],
  ]);
});

test('an item goes for good after TRASH_DAYS', async ({ box }) => {
  const library = twoItems(box, { TRASH_DAYS: '2' });
  await deleteItemById(library.core, 1);
  await library.passDays(1.9);
  const before = await trashedIds(library.core);
  await library.passDays(0.2);
  expect([before, await trashedIds(library.core), filesInTrash(box)]).toEqual([[1], [], []]);
});

test('with TRASH_DAYS=0 an item goes at once', async ({ box }) => {
  const { core } = twoItems(box, { TRASH_DAYS: '0' });
  expect([
    await deleteItemById(core, 1),
    await trashedIds(core),
    existsSync(`${box.downloads}/.autodl-trash`),
  ]).toMatchObject([{ isInTrash: false }, [], false]);
});

test.for([8, 365, -365])('a clock that jumps by %i days takes no time from the trash', async (days, { box }) => {
  const library = twoItems(box);
  const { core } = library;
  await deleteItemById(core, 1);
  core.time.now += days * DAY;
  await keepUpTrash(core);
  await library.passDays(6);
  expect(await listTrash(core)).toMatchObject([{ id: 1, expiresAt: core.time.now + DAY }]);
});

test('emptying takes only what was there at the question', async ({ box }) => {
  const { core } = twoItems(box);
  await deleteItemById(core, 1);
  const { lastNumber } = await previewEmptyTrash(core);
  await deleteItemById(core, 2);
  expect([await emptyTrash(core, lastNumber), await trashedIds(core), filesInTrash(box).length]).toEqual([
    { count: 1, bytes: 2, problems: [] },
    [2],
    2,
  ]);
});

test('an item whose files were taken out of the trash by hand is no longer offered', async ({ box }) => {
  const { core } = twoItems(box);
  await deleteItemById(core, 1);
  rmSync(`${box.downloads}/.autodl-trash`, { recursive: true });
  await expect(restoreItem(core, 1)).rejects.toThrow('Item 1 is not in the trash.');
});

test.for([
  ['can be read', () => {}],
  ['is damaged', ({ config }) => writeFileSync(config.DB_PATH, 'torn')],
])(
  'what was deleted after a backup can come back after its restore, when the database %s',
  async ([, harm], { box }) => {
    const library = twoItems(box);
    const backup = library.backUp('backup.db');
    library.send('c');
    library.downloadAll();
    for (const id of [1, 3]) await deleteItemById(library.core, id);
    library.core.db.close();
    harm(library.core);
    await library.restore(backup);
    for (const id of [1, 3]) await restoreItem(library.core, id);
    expect(library.videos()).toEqual(['a', 'b', 'c']);
  },
);

async function restoredOntoLostDatabase(library, backup) {
  library.core.db.close();
  rmSync(library.core.config.DB_PATH);
  library.core.time.now += 60;
  await library.restore(backup);
}

test('a backup that replaces a lost database overwrites nothing in the trash', async ({ box }) => {
  const library = twoItems(box);
  const backup = library.backUp('backup.db');
  await deleteItemById(library.core, 1);
  await restoredOntoLostDatabase(library, backup);
  await deleteItemById(library.core, 2);
  for (const id of [2, 1]) await restoreItem(library.core, id);
  expect(box.files()).toEqual(WHOLE);
});

test('a deleted item whose id has gone to another gets a new one', async ({ box }) => {
  const library = twoItems(box);
  const backup = library.backUp('backup.db');
  const download = (name) => library.send(name) && library.downloadAll();
  download('c');
  await deleteItemById(library.core, 3);
  await restoredOntoLostDatabase(library, backup);
  download('d');
  for (const id of await trashedIds(library.core)) await restoreItem(library.core, id);
  download('e');
  expect([...'dce'].map((name) => library.itemOf(name).id)).toEqual([3, 4, 5]);
});

test('an item that was deleted while its own disk was away can come back', async ({ box }) => {
  const core = coreIn(box);
  mkdirSync(`${box.downloads}/nas`, { recursive: true });
  const id = finish(core, 'https://a.example/1', [`${box.downloads}/nas/a.mp4`]);
  const deleted = await deleteItemById(core, id);
  expect([deleted, await restoreItem(core, id)]).toMatchObject([
    { isOutOfSight: true, isInTrash: true },
    { item: { files: [{ path: `${box.downloads}/nas/a.mp4` }] } },
  ]);
});

test('what came back after a backup stays in the library after its restore', async ({ box }) => {
  const library = twoItems(box);
  await deleteItemById(library.core, 1);
  const backup = library.backUp('backup.db');
  await restoreItem(library.core, 1);
  library.core.items.setPinned(1, false);
  await library.restore(backup);
  expect([await trashedIds(library.core), library.itemOf('a')?.id, box.files()]).toEqual([[], 1, WHOLE]);
});

test.for([
  ['deleting', async () => {}, (core) => deleteItemById(core, 1)],
  ['restoring', (core) => deleteItemById(core, 1), (core) => restoreItem(core, 1)],
])('a kill at any moment of %s loses nothing', async ([, prepare, work], { box }) => {
  const library = twoItems(box);
  let moment = 0;
  for (let wasKilled = true; wasKilled; moment++) {
    await prepare(library.core);
    wasKilled = await killAt(moment, library, () => work(library.core));
    if ((await trashedIds(library.core)).length > 0) await restoreItem(library.core, 1);
    const paths = library.itemOf('a').files.map(({ path }) => path);
    expect([moment, box.files(), paths, filesInTrash(box)]).toEqual([
      moment,
      WHOLE,
      [library.pathOf('a'), library.pathOf('a', 'nfo')],
      [],
    ]);
  }
  expect(moment).toBeGreaterThan(10);
});

test('a kill at any moment of emptying leaves an item whole, or finishes its removal', async ({ box }) => {
  const library = twoItems(box);
  for (let [moment, wasKilled] = [0, true]; wasKilled; moment++) {
    await deleteItemById(library.core, library.itemOf('a').id);
    wasKilled = await killAt(moment, library, () => emptyTrash(library.core));
    for (const id of await trashedIds(library.core)) await restoreItem(library.core, id).catch(() => {});
    const files = box.files().filter((path) => path.startsWith('a/'));
    expect([moment, files.length % 2, filesInTrash(box)]).toEqual([moment, 0, []]);
    library.send('a');
    library.downloadAll();
  }
});

describeMounted('on another mount below the download folder', () => {
  const MOUNTS = [
    ['a disk of its own', (box, path) => smallDisk(box, path, 4)],
    ['a bind mount', bindMount],
  ];
  const itemOn = (box, core) => finish(core, 'https://a.example/1', [box.write('downloads/Other/Maker/a.mp4', 'x')]);

  test.for(MOUNTS)('a file on %s is renamed and never copied, and comes back', async ([, mount], { box }) => {
    mount(box, `${box.downloads}/Other`);
    const core = coreIn(box);
    const id = itemOn(box, core);
    const inode = () => statSync(`${box.downloads}/Other/Maker/a.mp4`).ino;
    const before = inode();
    await deleteItemById(core, id);
    const whileDeleted = [box.files(), filesInTrash(box)];
    await restoreItem(core, id);
    expect([whileDeleted, inode(), readdirSync(`${box.downloads}/Other`)]).toEqual([[[], []], before, ['Maker']]);
  });

  test('the trash keeps its record while that disk is away', async ({ box }) => {
    const mounted = bindMount(box, `${box.downloads}/Other`);
    const core = coreIn(box);
    const id = itemOn(box, core);
    await deleteItemById(core, id);
    mounted.close();
    await expect(restoreItem(core, id)).rejects.toThrow('Is their disk mounted?');
    expect(await emptyTrash(core)).toMatchObject({ count: 0, problems: [expect.stringContaining('out of sight')] });
    bindMount(box, `${box.downloads}/Other`);
    await restoreItem(core, id);
    expect(box.files()).toEqual(['Other/Maker/a.mp4']);
  });

  test('an item stays whole when one of its files cannot be moved', async ({ box }) => {
    const core = coreIn(box);
    const paths = ['a.mp4', 'a.vtt'].map((name) => box.write(`downloads/${name}`, 'x'));
    const id = finish(core, 'https://a.example/1', paths);
    // A file that is a mount point cannot be renamed.
    execFileSync('mount', ['--bind', paths[1], paths[1]]);
    box.own({ close: () => execFileSync('umount', ['-l', paths[1]]) });
    await expect(deleteItemById(core, id)).rejects.toThrow('a.vtt cannot be deleted (EBUSY)');
    expect([box.files(), core.items.get(id), await trashedIds(core)]).toMatchObject([
      ['a.mp4', 'a.vtt'],
      { pinned: false },
      [],
    ]);
  });
});
