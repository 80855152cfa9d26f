import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Config } from '../../config.ts';
import { codeOf } from '../../utils/errors.ts';
import { formatBytes } from '../../utils/format.ts';
import { diskSpace } from '../../utils/system.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export async function checkFolders(config: Config): Promise<Finding[]> {
  return [checkWritable(config, 'DATA_DIR'), checkWritable(config, 'DOWNLOAD_DIR'), await checkFreeSpace(config)];
}

function checkWritable(config: Config, name: 'DATA_DIR' | 'DOWNLOAD_DIR'): Finding {
  const folder = config[name];
  try {
    accessSync(`${nearestExisting(folder)}/.`, constants.W_OK);
    return ok(name, folder);
  } catch (error) {
    return fail(
      name,
      `${folder} cannot be written (${codeOf(error)})`,
      `Give this user the folder, or change ${name}.`,
    );
  }
}

const nearestExisting = (path: string): string => (existsSync(path) ? path : nearestExisting(dirname(path)));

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
