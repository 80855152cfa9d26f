import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import { link, rename, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { lstatOf, onDisk, readText, removeFile, writeText } from '../../../utils/disk/disk.ts';
import { codeOf } from '../../../utils/errors.ts';
import { haveSameBytes, makeHiddenCopy, removeHiddenCopy } from './hidden-copy.ts';
import { inheritPermissions } from './permissions.ts';
import type { TargetFolder } from './target-folder.ts';

/** A path for a file, and how its name was arrived at, which its sidecars follow. */
export interface Target {
  path: string;
  /** An index into SPELLINGS. */
  spelling: number;
  number: number;
  /** The file was there already, and was taken in place of the staged one. */
  isAdopted?: boolean;
}

/** Where an earlier attempt renamed or copied this staged file to. A hard link needs no note, and is found by its inode. */
export async function earlierTarget(source: string): Promise<Target | undefined> {
  const target = parseNote(await readText(noteOf(source)));
  const placed = target && (await lstatOf(target.path).catch(() => undefined));
  if (!target || !placed) return undefined;
  const staged = await lstatOf(source);
  if (!staged) return target;
  // The first release reserved a name with an empty file, which a kill left behind.
  if (target.isReservation && placed.size === 0) await removeFile(target.path);
  const isCopy = placed.size === staged.size && (await haveSameBytes(source, target.path));
  return isCopy ? target : undefined;
}

/** Brings one staged file into one folder: by a hard link, else by renaming it, else by way of a hidden copy. */
export class Move {
  private copy: string | undefined;

  private constructor(
    private readonly source: string,
    private readonly stats: Stats,
    private readonly context: { folder: string; staging: string; signal: AbortSignal },
    private mustCopy: boolean,
  ) {}

  static async prepare(source: string, folder: TargetFolder, staging: string, signal: AbortSignal): Promise<Move> {
    const stats = await onDisk(() => stat(source));
    const hasPermissions = await inheritPermissions(source, stats, folder, dirname(staging));
    return new Move(source, stats, { folder: folder.path, staging, signal }, !hasPermissions);
  }

  /** The file appears whole under the name or not at all. False when the name belongs to another file. */
  async to(target: Target): Promise<boolean> {
    if (!this.mustCopy) {
      try {
        return await this.linkOrRename(this.source, target);
      } catch (error) {
        if (codeOf(error) !== 'EXDEV') throw error;
        this.mustCopy = true;
      }
    }
    this.copy ??= await makeHiddenCopy(this.source, this.stats, this.context);
    await this.writeNote(target);
    return this.linkOrRename(this.copy, target);
  }

  /** Whether no other file has the name. */
  async isFree({ path }: Target): Promise<boolean> {
    return !(await lstatOf(path)) || isSameFile(this.source, path);
  }

  /** What cannot be removed now goes when the staging folder is discarded. */
  async cleanUp(): Promise<void> {
    if (this.mustCopy) await removeHiddenCopy(this.context.staging).catch(() => {});
  }

  private async linkOrRename(from: string, target: Target): Promise<boolean> {
    try {
      await onDisk(() => link(from, target.path));
      return true;
    } catch (error) {
      // File systems without hard links say so with many codes. If the fault is another, renaming meets it too.
      return codeOf(error) === 'EEXIST' ? isSameFile(from, target.path) : this.renameIfFree(from, target);
    }
  }

  /** A rename replaces what is there, so a lock file keeps other attempts from the name between the look and the rename. */
  private async renameIfFree(from: string, target: Target): Promise<boolean> {
    const lock = await lockName(target.path, this.context.staging);
    if (!lock) return false;
    try {
      if (await lstatOf(target.path)) return await isSameFile(from, target.path);
      await this.writeNote(target);
      await onDisk(() => rename(from, target.path));
      return true;
    } finally {
      await removeFile(lock);
    }
  }

  private writeNote(target: Target): Promise<void> {
    return writeText(noteOf(this.source), JSON.stringify(target));
  }
}

const noteOf = (source: string): string => `${source}.to`;

function parseNote(note: string | undefined): (Target & { isReservation?: boolean }) | undefined {
  // The first release noted the path alone.
  if (note?.startsWith('/')) return { path: note, spelling: 0, number: 1, isReservation: true };
  try {
    return note ? (JSON.parse(note) as Target) : undefined;
  } catch {
    // Torn by a crash, which was before the file moved.
    return undefined;
  }
}

/** Returns the lock file, or undefined when another task has it. A task finds its own lock again after a kill. */
async function lockName(path: string, staging: string): Promise<string | undefined> {
  // Many disks without hard links also ignore letter case.
  const hash = createHash('sha256').update(path.normalize().toLowerCase()).digest('hex');
  const lock = join(dirname(staging), `.name-${hash.slice(0, 24)}`);
  try {
    await writeText(lock, basename(staging), 'wx');
    return lock;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    return (await readText(lock)) === basename(staging) ? lock : undefined;
  }
}

/** Some network and FUSE file systems give each name of a file its own inode number, so the bytes decide there. */
async function isSameFile(first: string, second: string): Promise<boolean> {
  const [ours, theirs] = await Promise.all([lstatOf(first), lstatOf(second)]);
  if (!ours || !theirs?.isFile() || ours.size !== theirs.size || ours.mtimeMs !== theirs.mtimeMs) return false;
  const isSameInode = ours.ino === theirs.ino && ours.dev === theirs.dev && Number.isSafeInteger(ours.ino);
  const areBothLinked = ours.nlink > 1 && theirs.nlink > 1;
  return isSameInode || (areBothLinked && (await haveSameBytes(first, second)));
}
