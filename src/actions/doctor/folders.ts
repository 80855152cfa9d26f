import { access, constants } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Config } from '../../config.ts';
import { askDisk } from '../../utils/disk/disk.ts';
import { codeOf } from '../../utils/errors.ts';
import { formatBytes } from '../../utils/format.ts';
import { diskSpace } from '../../utils/system.ts';
import { TIMED_OUT } from '../../utils/time.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

/** Long enough for a disk that sleeps to spin up. */
const WAKE_SECONDS = 8;

export async function checkFolders(config: Config): Promise<Finding[]> {
  return [
    await checkWritable(config, 'DATA_DIR'),
    await checkWritable(config, 'DOWNLOAD_DIR'),
    await checkFreeSpace(config),
  ];
}

async function checkWritable(config: Config, name: 'DATA_DIR' | 'DOWNLOAD_DIR'): Promise<Finding> {
  const folder = config[name];
  try {
    const answer = await askDisk(() => requireWritable(folder), { group: name, seconds: WAKE_SECONDS });
    if (answer !== TIMED_OUT) return ok(name, folder);
    return fail(name, `the disk of ${folder} does not answer`, 'Check its mount, and the server behind it.');
  } catch (error) {
    return fail(
      name,
      `${folder} cannot be written (${codeOf(error)})`,
      `Give this user the folder, or change ${name}.`,
    );
  }
}

/** A folder that is missing will be made in the nearest one above it. */
async function requireWritable(folder: string): Promise<void> {
  try {
    await access(`${folder}/.`, constants.W_OK);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    await requireWritable(dirname(folder));
  }
}

async function checkFreeSpace({ DOWNLOAD_DIR, MIN_DISK_SPACE_GB }: Config): Promise<Finding> {
  const free = (await diskSpace(DOWNLOAD_DIR))?.free;
  if (free === undefined) return warn('free space', 'unknown', 'Check that DOWNLOAD_DIR is mounted.');
  if (free >= MIN_DISK_SPACE_GB * 1024 ** 3) return ok('free space', formatBytes(free));
  return fail(
    'free space',
    `${formatBytes(free)}, so downloads are paused`,
    'Free some space, or lower MIN_DISK_SPACE_GB.',
  );
}
