import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { describe } from 'vitest';
import { CAN_MOUNT, until } from './sandbox.js';

export const CAN_HANG = CAN_MOUNT && existsSync('/dev/fuse');

/** A group of tests that mount disks. Its name says why, when it is skipped. */
export const describeMounted = (name, tests) =>
  describe.runIf(CAN_MOUNT)(CAN_MOUNT ? name : `${name} (skipped: only root can mount disks)`, tests);

/** A real, small disk. */
export function smallDisk(box, path, megabytes) {
  mkdirSync(path, { recursive: true });
  const mount = () => execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${megabytes}m`, 'tmpfs', path]);
  const close = () => spawnSync('umount', ['-l', path]);
  // A disk cannot become read-only while a file on it is open for writing, as autodl's probe is for a moment.
  const remount = (option) => until(() => spawnSync('mount', ['-o', `remount,${option}`, path]).status === 0);
  mount();
  return box.own({ mount, close, remount });
}

/** Another folder of the same disk mounted at the path, as a Docker volume is. */
export function bindMount(box, path) {
  const volume = `${box.dir}/volume`;
  for (const folder of [volume, path]) mkdirSync(folder, { recursive: true });
  execFileSync('mount', ['--bind', volume, path]);
  return box.own({ close: () => spawnSync('umount', ['-l', path]) });
}

/** A FUSE mount with no program behind it. Every call on it waits until `close`, as on a dead network share. */
export function hungMount(box, path) {
  mkdirSync(path, { recursive: true });
  let device = openSync('/dev/fuse', 'r+');
  const options = 'fd=3,rootmode=40000,user_id=0,group_id=0';
  execFileSync('mount', ['-i', '-t', 'fuse', '-o', options, 'hung', path], { stdio: [0, 1, 2, device] });
  const close = () => {
    if (device === undefined) return;
    closeSync(device);
    device = undefined;
    spawnSync('umount', ['-l', path]);
  };
  return box.own({ close });
}
