import { chownSync, existsSync, realpathSync, renameSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Core } from '../../core.ts';
import { readLastIds, skipIds, withCheckedCopy } from '../../database/copies.ts';
import { Database } from '../../database/database.ts';
import { tryLock } from '../../database/lock.ts';
import { isServiceRunning } from '../../queue/dispatch/owners.ts';
import { codeOf, messageOf, UserError } from '../../utils/errors.ts';
import { makePrivateFolder } from '../../utils/files.ts';
import { systemClock } from '../../utils/time.ts';
import { type CarriedOver, protectLibrary } from './carry-over.ts';

export interface Restored extends CarriedOver {
  path: string;
  /** Where the database that was replaced is now; null when there was none. */
  kept: string | null;
}

/** Puts a checked copy of the backup in place of the database, or changes nothing. */
export function restoreBackup({ config }: Pick<Core, 'config'>, backup: string, clock = systemClock): Restored {
  const { DB_PATH } = config;
  if (!existsSync(backup)) throw new UserError(`${backup} does not exist.`, 'refused');
  const path = existsSync(DB_PATH) ? realpathSync(DB_PATH) : DB_PATH;
  try {
    if (isServiceRunning(DB_PATH)) throw inUse(path);
    makePrivateFolder(dirname(path));
    return withCheckedCopy(backup, path, (copy) => {
      migrate(copy, backup);
      // Buttons in chat, staging folders and other programs still hold the later ids, so none may be given out again.
      skipIds(copy, readLastIds(path));
      const carriedOver = protectLibrary(copy, path, config, clock);
      giveToOwnerOfFolder(copy);
      return { path, kept: replace(path, copy), ...carriedOver };
    });
  } catch (error) {
    throw new UserError(`Nothing was restored: ${messageOf(error)}`, 'refused');
  }
}

/** The lock can be had only while no process has the database open. Taking it also folds the WAL into the file. */
function lockOutOthers(path: string): { release(): void } | undefined {
  if (!existsSync(path)) return undefined;
  try {
    const lock = tryLock(path);
    if (lock) return lock;
  } catch (error) {
    const isDamaged = /^SQLITE_(?:NOTADB|CORRUPT)/.test(codeOf(error));
    if (isDamaged) return undefined;
    throw error;
  }
  throw inUse(path);
}

const inUse = (path: string): Error => new Error(`autodl is running on ${path}. Stop it first.`);

/** Throws for a backup that this release could not open. */
function migrate(copy: string, backup: string): void {
  try {
    new Database(copy).close();
  } catch (error) {
    throw new Error(messageOf(error).replace(copy, () => backup));
  }
}

/** After `sudo autodl upkeep restore`, the service's own user must still be able to open the private file. */
function giveToOwnerOfFolder(file: string): void {
  const { uid, gid } = statSync(dirname(file));
  if (process.getuid?.() === 0 && uid !== 0) chownSync(file, uid, gid);
}

/** Returns where the old file is kept. Its WAL goes with it, since SQLite would apply that to the new file. */
function replace(path: string, copy: string): string | null {
  const lock = lockOutOthers(path);
  try {
    const kept = `${path}.replaced-${new Date().toISOString().replaceAll(':', '-')}`;
    for (const suffix of ['', '-wal', '-shm']) if (existsSync(path + suffix)) renameSync(path + suffix, kept + suffix);
    renameSync(copy, path);
    return existsSync(kept) ? kept : null;
  } finally {
    lock?.release();
  }
}
