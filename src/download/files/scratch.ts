import { randomBytes } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { tryLock } from '../../database/lock.ts';
import { makePrivateFolder, namesIn, removeTree } from '../../utils/files.ts';

// Each process holds a lock beside its folder. A process id would not do, since it means nothing in another container.

const LOCK = '.lock';
const UNLOCKED_FOLDER_MS = 7 * 86_400_000;

/** By the folder that each guards. */
const ownLocks = new Map<string, ReturnType<typeof tryLock>>();

/** This process's private folder for cookie copies and uploads. Those of dead processes are removed on the way. */
export function openScratch(dataDir: string): string {
  const root = makePrivateFolder(join(dataDir, 'tmp'));
  for (const name of namesIn(root)) if (!name.endsWith(LOCK)) removeIfAbandoned(join(root, name));
  const own = join(root, randomBytes(6).toString('hex'));
  // The lock comes before the folder, so no other process sees the folder unlocked.
  const lock = tryLock(own + LOCK);
  if (ownLocks.size === 0) process.once('exit', removeOwnFolders);
  ownLocks.set(own, lock);
  return makePrivateFolder(own);
}

function removeOwnFolders(): void {
  for (const [folder, lock] of ownLocks) {
    lock?.release();
    remove(folder);
  }
}

function removeIfAbandoned(folder: string): void {
  try {
    if (isAbandoned(folder)) remove(folder);
  } catch {
    // It belongs to another user, or another process has just removed it.
  }
}

function isAbandoned(folder: string): boolean {
  // The first release took no lock, and one of its processes may still run.
  if (!existsSync(folder + LOCK)) return Date.now() - statSync(folder).mtimeMs > UNLOCKED_FOLDER_MS;
  const lock = tryLock(folder + LOCK);
  lock?.release();
  return !!lock;
}

function remove(folder: string): void {
  removeTree(folder);
  removeTree(folder + LOCK);
}
