import { execFileSync } from 'node:child_process';
import { closeSync, existsSync, openSync, symlinkSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { expect } from 'vitest';
import { askDisk, onDisk, removeAll, statOf, statWithin } from '../../src/utils/disk/disk.ts';
import { TIMED_OUT } from '../../src/utils/time.ts';
import { test } from '../support/fixtures.js';
import { until } from '../support/sandbox.js';

/** Opening a named pipe keeps a thread until somebody opens its other end. */
function blockedPipe(box) {
  const path = `${box.dir}/pipe`;
  execFileSync('mkfifo', [path]);
  let waiting = 0;
  const read = () => {
    waiting++;
    return readFile(path).finally(() => waiting--);
  };
  const unblock = () => closeSync(openSync(path, 'r+')) ?? waiting === 0;
  box.own({ close: () => until(unblock) });
  return read;
}

test('calls that hang leave threads for the rest of the process', async ({ box }) => {
  const read = blockedPipe(box);
  for (let count = 0; count < 8; count++) void onDisk(read);
  expect(await statWithin(box.dir, 0.05)).toBe(TIMED_OUT);
  expect((await stat(box.dir)).isDirectory()).toBe(true);
});

test('a group that hangs delays no other call', async ({ box }) => {
  const read = blockedPipe(box);
  const answers = await Promise.all([1, 2, 3].map(() => askDisk(read, { group: 'nas', seconds: 0.05 })));
  expect(answers).toEqual([TIMED_OUT, TIMED_OUT, TIMED_OUT]);
  expect((await statOf(box.dir)).isDirectory()).toBe(true);
});

test('removing a folder does not follow its symbolic links', async ({ box }) => {
  const kept = box.write('other/file', 'mine');
  box.write('tree/deep/file', '');
  symlinkSync(`${box.dir}/other`, `${box.dir}/tree/link`);
  await removeAll(`${box.dir}/tree`);
  expect([existsSync(`${box.dir}/tree`), existsSync(kept)]).toEqual([false, true]);
});
