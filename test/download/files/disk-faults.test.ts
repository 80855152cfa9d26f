import { once } from 'node:events';
import { mkdirSync, rmSync, statfsSync, watch, writeFileSync } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { StorageGuard } from '../../../src/download/files/storage/storage-guard.ts';
import { systemClock } from '../../../src/utils/time.ts';
import { CAN_HANG, describeMounted, hungMount, smallDisk } from '../../support/disks.js';
import { closeSharedYtdlp, configIn, test, workerIn } from '../../support/fixtures.js';
import { tagged } from '../../support/media.js';
import { gate } from '../../support/origin.js';
import { CLI, until } from '../../support/sandbox.js';

afterAll(closeSharedYtdlp);

const KEY = '0000abcd-1';

function freeMegabytes(folder) {
  const { bavail, bsize } = statfsSync(folder);
  return (bavail * bsize) / 2 ** 20;
}

test('a folder that cannot be written is named, stops nothing else, and gets its file later', async ({ box }) => {
  const obstacle = box.write('downloads/Chef', 'a file in its place');
  const { fetch, executor } = workerIn(box, { OUTPUT_TEMPLATE: 'by-uploader' });
  const url = box.origin.video('a', { uploader: 'Chef' });
  expect(await fetch(url, { key: KEY })).toMatchObject({
    failure: { class: 'placing', message: `${box.downloads}/Chef: not a directory (ENOTDIR)` },
    hasUnplacedFile: true,
  });
  expect(executor.capacity()).toBeGreaterThan(0);
  rmSync(obstacle);
  await fetch(url, { key: KEY });
  expect([box.files(), box.origin.hits('/media/').length]).toEqual([['Chef/Video a [a].mp4'], 1]);
});

test('the next start removes the write probe that a kill has left', async ({ box }) => {
  const start = () => new StorageGuard(configIn(box), { get() {}, set() {} }, systemClock).check();
  mkdirSync(`${box.downloads}/.autodl`, { recursive: true });
  const watcher = box.own(watch(`${box.downloads}/.autodl`));
  const [[, probe]] = await Promise.all([once(watcher, 'change'), start()]);
  box.write(`downloads/.autodl/${probe}`, 'half of it');
  await start();
  expect(box.staged()).toEqual([]);
});

test('a file that is too large for the file system fails once, with that cause', async ({ box }) => {
  // Past this limit of 2 MB, a write fails with the error that FAT32 gives at 4 GB.
  const command = ['--fsize=2097152', process.execPath, CLI, 'get', box.origin.video('a', { body: tagged('a', 3e6) })];
  await box.spawn('prlimit', command).exited;
  expect([box.tasks(), box.staged()]).toMatchObject([
    [{ status: 'failed', attempts: 1, error_class: 'too_large' }],
    [],
  ]);
});

describeMounted('on a small disk', () => {
  test('a video whose announced size does not fit fails before it has arrived, and names its size', async ({ box }) => {
    smallDisk(box, box.downloads, 4);
    const { fetch, executor } = workerIn(box);
    const url = box.origin.video('a', { filesize: 6 * 2 ** 20, file: { gate: gate() } });
    expect((await fetch(url)).failure).toEqual({
      class: 'no_room',
      message: `It needs 6.0 MB, and ${box.downloads} has 4.0 MB free`,
    });
    expect(executor.capacity()).toBeGreaterThan(0);
  });

  test('a video of unknown size gives its space back, and is fetched again only with more room', async ({ box }) => {
    const small = smallDisk(box, box.downloads, 4);
    const { fetch } = workerIn(box);
    const body = tagged('a', 6e6);
    const url = box.origin.video('a', { body, file: { length: false } });
    const noRoom = { class: 'no_room', message: expect.stringContaining('It needs more than') };
    expect((await fetch(url, { key: KEY })).failure).toEqual(noRoom);
    expect(freeMegabytes(box.downloads)).toBeGreaterThan(3.9);
    expect([(await fetch(url, { key: KEY })).failure, box.origin.hits('/api/').length]).toEqual([noRoom, 1]);
    await small.remount('size=20m');
    await fetch(url, { key: KEY });
    expect(box.read('Video a [a].mp4').equals(body)).toBe(true);
  });

  test('a download of unknown size is ended while the disk still has room', async ({ box }) => {
    smallDisk(box, box.downloads, 4);
    // The body stops just short of filling the disk, and never ends.
    const url = box.origin.route('/endless.mp4', (_, response) => response.write(tagged('a', 4e6)));
    const { failure } = await workerIn(box, { YTDLP_ARGS: '--buffer-size 4K --no-resize-buffer' }).fetch(
      box.origin.video('a', { url }),
    );
    expect([failure.class, freeMegabytes(box.downloads) > 3.9]).toEqual(['no_room', true]);
  });

  test('a disk that something else has filled stops new downloads, and no video is blamed', async ({ box }) => {
    smallDisk(box, box.downloads, 4);
    const { fetch, executor } = workerIn(box);
    const admit = async () => {
      writeFileSync(`${box.downloads}/filler`, Buffer.alloc(freeMegabytes(box.downloads) * 2 ** 20 - 20_000));
      return true;
    };
    const { failure } = await fetch(box.origin.video('a'), { hooks: { admit } });
    expect([failure.class, executor.capacity()]).toEqual(['disk_full', 0]);
  });

  test('a mount that hangs is named, and trusted again when it answers', async ({ box, skip }) => {
    skip(!CAN_HANG, 'this machine has no FUSE');
    const guard = new StorageGuard(configIn(box), { get() {}, set() {} }, systemClock, 0.05);
    const mount = hungMount(box, box.downloads);
    expect(await guard.check()).toEqual({ kind: 'hung', message: `the disk of ${box.downloads} does not answer` });
    mount.close();
    await until(async () => !(await guard.check()));
  });
});
