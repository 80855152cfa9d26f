import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import type { Stats } from 'node:fs';
import { chown, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onDisk, removeFile, writeText } from '../../../utils/disk/disk.ts';
import type { TargetFolder } from './target-folder.ts';

// A file that is linked or renamed keeps the group and the ACL that it got in staging. Node has no calls for ACLs,
// so `ls` tells whether a folder has one, and `cp` transfers it.

const SETGID = 0o2000;
const REMEMBER_ACL_MS = 30_000;

const aclAnswers = new Map<string, Promise<boolean>>();

/**
 * Gives a staged file the group and the ACL that it would have if it had been made in the folder.
 * False when that cannot be done, so that the file has to be copied there instead.
 */
export async function inheritPermissions(
  source: string,
  file: Stats,
  folder: TargetFolder,
  stagingRoot: string,
): Promise<boolean> {
  const hasGroup = await inheritGroup(source, file, await onDisk(() => stat(folder.path)));
  if (!hasGroup) return false;
  const acls = await Promise.all([hasAcl(folder.existing), hasAcl(stagingRoot)]);
  return acls.includes(true) ? inheritAcl(source, folder.path) : true;
}

/** The answer is remembered for a while, so that a list of short clips does not start a program for each. */
function hasAcl(folder: string): Promise<boolean> {
  const known = aclAnswers.get(folder);
  if (known) return known;
  const answer = run('ls', ['-ldn', `${folder}/.`]).then(
    ({ stdout }) => stdout[10] === '+',
    () => false,
  );
  aclAnswers.set(folder, answer);
  setTimeout(() => aclAnswers.delete(folder), REMEMBER_ACL_MS).unref();
  return answer;
}

async function inheritGroup(source: string, file: Stats, folder: Stats): Promise<boolean> {
  const handsDownGroup = (folder.mode & SETGID) !== 0;
  const group = handsDownGroup ? folder.gid : (process.getegid?.() ?? file.gid);
  if (file.gid === folder.gid || file.gid === group) return true;
  // Only a member of the group may give a file to it, while anybody's new file inherits it.
  return onDisk(() => chown(source, -1, group)).then(
    () => true,
    () => !handsDownGroup,
  );
}

/** An empty hidden file inherits the folder's ACL, which GNU `cp` puts on the staged file without touching its bytes. */
async function inheritAcl(source: string, folder: string): Promise<boolean> {
  const sample = join(folder, `.autodl-${randomUUID()}`);
  await writeText(sample, '', 'wx');
  try {
    await run('cp', ['--attributes-only', '--preserve=mode', sample, source]);
    return true;
  } catch {
    return false;
  } finally {
    await removeFile(sample);
  }
}

const run = promisify(execFile);
