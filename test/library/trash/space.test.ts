import { statSync, writeFileSync } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { deleteItemById } from '../../../src/actions/library/items.ts';
import { listTrash } from '../../../src/actions/library/trash.ts';
import { describeMounted, smallDisk } from '../../support/disks.js';
import { closeSharedYtdlp, coreIn, test, workerIn } from '../../support/fixtures.js';
import { finish } from '../../support/items.js';
import { mp4 } from '../../support/media.js';

const MB = 1024 ** 2;

afterAll(closeSharedYtdlp);

/** Puts items of these sizes into the trash, in order. Their ids count from 1. */
async function trashOf(box, megabytes, folder = '') {
  const core = coreIn(box);
  for (const [index, size] of megabytes.entries()) {
    const path = box.write(`downloads/${folder}old-${index}.mp4`, Buffer.alloc(size * MB));
    const files = [{ path, role: 'media', bytes: statSync(path).size }];
    await deleteItemById(core, finish(core, `https://a.example/${index}`, [], { files }));
  }
  return async () => (await listTrash(core)).map(({ id }) => id);
}

/** A playable video, filled up to the size by a box that players skip. */
function videoOf(megabytes) {
  const filler = Buffer.alloc(megabytes * MB);
  filler.writeUInt32BE(filler.length);
  filler.write('free', 4);
  return Buffer.concat([mp4(), filler]);
}

describeMounted('when space runs short', () => {
  test('the oldest items give way before the queue would pause, and no more than needed', async ({ box }) => {
    smallDisk(box, box.downloads, 20);
    const trashed = await trashOf(box, [4, 4, 4, 4]);
    const { guard } = workerIn(box, { MIN_DISK_SPACE_GB: String(10 / 1024) });
    expect([await guard.check(), await trashed()]).toEqual([undefined, [4, 3]]);
  });

  test('the trash gives way before a video would be refused', async ({ box }) => {
    smallDisk(box, box.downloads, 30);
    const trashed = await trashOf(box, [12, 12]);
    const worker = workerIn(box);
    const url = box.origin.file('/big.mp4', videoOf(10));
    let outcome = await worker.fetch(url);
    // A write may meet the full disk first, and the attempt then asks to be repeated.
    if (outcome.kind === 'interrupted') outcome = await worker.fetch(url);
    expect([outcome.kind, await trashed()]).toEqual(['files', [2]]);
  });

  test('the trash of another disk gives way for a file that is placed there', async ({ box }) => {
    smallDisk(box, `${box.downloads}/Other`, 10);
    const trashed = await trashOf(box, [4, 4], 'Other/');
    const outcome = await workerIn(box).fetch(box.origin.file('/big.mp4', videoOf(4)), { words: 'folder:Other' });
    expect([outcome.kind, await trashed()]).toEqual(['files', [2]]);
  });

  test('an item can be deleted from a disk that is full', async ({ box }) => {
    smallDisk(box, box.downloads, 2);
    const core = coreIn(box);
    const id = finish(core, 'https://a.example/1', [box.write('downloads/a.mp4', 'x')]);
    expect(() => writeFileSync(`${box.downloads}/filler`, Buffer.alloc(2 * MB))).toThrow('ENOSPC');
    expect([await deleteItemById(core, id), box.files()]).toMatchObject([{ isInTrash: false }, ['filler']]);
  });
});
