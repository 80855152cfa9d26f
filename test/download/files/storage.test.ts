import { rmSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { describeMounted, smallDisk } from '../../support/disks.js';
import { test } from '../../support/fixtures.js';
import { tagged } from '../../support/media.js';
import { until } from '../../support/sandbox.js';

const paused = (box) =>
  box.telegram.messages.filter(({ text }) => text.startsWith('⏸ Paused: ') && !text.includes('CPU'));

test('below the limit nothing starts, get says why, and admins are told once across a restart', async ({ box }) => {
  const low = { MIN_DISK_SPACE_GB: '99999999' };
  const { code, stdout } = await box.cli(['get', box.origin.video('a')], low);
  expect([code, stdout]).toEqual([1, expect.stringMatching(/1 still waiting.*disk space is low/)]);
  await (await box.bot(low)).stop();
  await box.bot(low);
  await box.sees(/Paused: disk space is low/);
  await box.say('/resume', /downloads wait because disk space is low/);
  await box.settled();
  expect([paused(box).length, box.origin.requests, (await box.json(['status'])).paused]).toEqual([1, [], true]);
});

test('a download folder that cannot be made pauses the queue until it can', async ({ box }) => {
  box.write('downloads', 'a file in its place');
  await box.bot();
  await box.say(box.origin.video('a'), /paused: .* cannot be written/);
  rmSync(box.downloads);
  expect(await box.reaches('completed')).toMatchObject([{ attempts: 1 }]);
});

describeMounted('on a small disk of its own', () => {
  test('low space resumes by itself, but never lifts a manual pause', async ({ box }) => {
    smallDisk(box, box.downloads, 20);
    writeFileSync(`${box.downloads}/filler`, Buffer.alloc(15e6));
    await box.bot({ MIN_DISK_SPACE_GB: '0.01' });
    await box.sees(/Paused: disk space is low/);
    await box.say('/pause', /Paused\./);
    await box.say(box.origin.video('a'), /Waiting|Starting/);
    rmSync(`${box.downloads}/filler`);
    await box.sees(/stays paused until \/resume/);
    expect([await box.json(['status']), box.origin.requests]).toMatchObject([
      { paused: true, reasons: ['an admin paused it'] },
      [],
    ]);
  });

  test('a disk that fills in the middle spends no attempt, and the file comes whole later', async ({ box }) => {
    const small = smallDisk(box, box.downloads, 4);
    await box.bot({ SEND_FILES: 'never' });
    // Something else leaves too little for any video, so the disk is at fault.
    box.origin.intercept = () => {
      box.origin.intercept = () => {};
      box.write('downloads/.autodl/.filler', Buffer.alloc(3.5e6));
    };
    const body = tagged('a', 6e6);
    box.telegram.send(box.origin.video('a', { body }));
    await box.sees(/Paused: the disk is full/);
    // The pause may be told before the attempt has ended.
    const task = await until(() => box.tasks().find(({ status }) => status !== 'processing'));
    expect([task, box.files()]).toMatchObject([{ status: 'pending', attempts: 0, error_class: 'disk_full' }, []]);
    await small.remount('size=20m');
    await box.sees(/fine again/);
    expect([box.read('Video a [a].mp4').equals(body), paused(box).length]).toEqual([true, 1]);
  });

  test('a read-only or unmounted disk pauses the queue, and nothing lands beneath it', async ({ box }) => {
    const small = smallDisk(box, box.downloads, 20);
    await box.bot({ SEND_FILES: 'never' });
    await small.remount('ro');
    box.telegram.send(box.origin.video('a'));
    await box.sees(/^⏸ Paused: .*cannot be written/);
    // Both messages can come while the attempt still runs, and a disk that changes under it makes it fail by itself.
    await box.reaches('pending');
    await small.remount('rw');
    await box.sees(/fine again/);
    await box.reaches('completed');
    small.close();
    await box.say(box.origin.video('b'), /is not mounted/);
    expect(box.files()).toEqual([]);
    small.mount();
    expect(await box.reaches('completed', 2)).toMatchObject([{ attempts: 1 }, { attempts: 1 }]);
  });

  test('a link that a full database cannot take is answered only once it is stored', async ({ box }) => {
    smallDisk(box, `${box.dir}/data/queue`, 2);
    const bot = await box.bot();
    expect(() => writeFileSync(`${box.dir}/data/queue/filler`, Buffer.alloc(3e6))).toThrow('ENOSPC');
    await box.say(box.origin.video('a'), /cannot store this yet \(database or disk is full\)/);
    expect(box.telegram.messages).toHaveLength(1);
    rmSync(`${box.dir}/data/queue/filler`);
    await box.sees(/Finished/);
    await until(() => bot.stdout.includes('database is available again'));
  });
});
