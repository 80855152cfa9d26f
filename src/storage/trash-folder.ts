import { createHash } from 'node:crypto';
import { mkdir, readdir, rename, rmdir } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import * as z from 'zod';
import {
  listFolder,
  lstatOf,
  onDisk,
  readText,
  removeAll,
  removeFile,
  statOf,
  unlessMissing,
  writeText,
} from '../utils/disk/disk.ts';
import { codeOf } from '../utils/errors.ts';
import { hideFromMediaServers, IGNORE_MARKERS, TRASH_FOLDER } from './hidden-folders.ts';
import { foldersBetween, isInside } from './paths.ts';

// A deleted item has the folder DOWNLOAD_DIR/.autodl-trash/<number>-<database id>. That holds a note of the item and,
// under files/, its files at their earlier paths. A file on another mount goes to a folder of the same name there,
// since it is only ever renamed. All of this can be read and removed without the database, as a worker has none.

const NOTE = 'item.json';
/** The note's name from the moment that the item can no longer come back. */
const REMOVAL_NOTE = 'removing.json';
const NAME = /^(\d+)-([\da-f]{8})$/;

const pathsSchema = z.array(z.object({ path: z.string() }));
const noteSchema = z.object({ files: pathsSchema, showFiles: pathsSchema });

/** The files of one deleted item. Its methods take the paths that they had in the library. */
export class TrashFolder {
  private readonly name: string;

  constructor(
    private readonly downloadDir: string,
    readonly number: number,
    readonly databaseId: string,
  ) {
    this.name = `${number}-${databaseId}`;
  }

  /** Oldest first. Throws for a trash that cannot be read, which must not pass for an empty one. */
  static async list(downloadDir: string): Promise<TrashFolder[]> {
    const names = await onDisk(() => readdir(join(downloadDir, TRASH_FOLDER))).catch(unlessMissing);
    const folders = (names ?? []).flatMap((name) => {
      const [, number, databaseId] = NAME.exec(name) ?? [];
      return databaseId ? new TrashFolder(downloadDir, Number(number), databaseId) : [];
    });
    return folders.sort((a, b) => a.number - b.number);
  }

  async writeNote(text: string): Promise<void> {
    await this.makePart(this.downloadDir);
    await writeText(this.notePath(NOTE), text);
  }

  readNote(): Promise<string | undefined> {
    return readText(this.notePath(NOTE));
  }

  async isBeingRemoved(): Promise<boolean> {
    return !!(await lstatOf(this.notePath(REMOVAL_NOTE)));
  }

  /** Moves a file in from the library. */
  async take(path: string): Promise<void> {
    const device = (await statOf(dirname(path)))?.dev;
    for (const base of this.basesOf(path)) {
      const isSameDevice = (await statOf(base))?.dev === device;
      if (isSameDevice && (await this.moveBelow(base, path))) return;
    }
    await onDisk(() => rename(path, this.pathBeside(path)));
  }

  /** Where a file is now, if this folder has it. */
  async find(path: string): Promise<string | undefined> {
    const places = [...this.basesOf(path).map((base) => this.pathIn(base, path)), this.pathBeside(path)];
    for (const place of places) if (await lstatOf(place)) return place;
    return undefined;
  }

  /** How much its removal would free on a device. A file that has another hard link frees nothing. */
  async bytesOn(device: number): Promise<number> {
    let bytes = 0;
    for (const path of await this.notedPaths()) {
      const found = await this.find(path);
      const stats = found === undefined ? undefined : await lstatOf(found);
      if (stats?.dev === device && stats.nlink <= 1) bytes += stats.size;
    }
    return bytes;
  }

  /** Deletes it for good. After a crash, calling it again finishes that. */
  async remove(): Promise<void> {
    const paths = (await this.notedPaths()).filter((path) => isInside(this.downloadDir, path));
    await onDisk(() => rename(this.notePath(NOTE), this.notePath(REMOVAL_NOTE))).catch(() => {});
    for (const path of paths) await removeFile(this.pathBeside(path));
    for (const base of new Set(paths.flatMap((path) => foldersBetween(this.downloadDir, path)))) {
      await removeAll(this.partIn(base));
      await removeTrashIfEmpty(base);
    }
    // The note goes last, since only it says where the other parts are.
    await removeAll(join(this.partIn(this.downloadDir), 'files'));
    await removeAll(this.partIn(this.downloadDir));
  }

  /** False when the file cannot go there. A rename cannot leave a bind mount, although that has its source's device. */
  private async moveBelow(base: string, path: string): Promise<boolean> {
    const target = this.pathIn(base, path);
    try {
      await this.makePart(base);
      await onDisk(() => mkdir(dirname(target), { recursive: true }));
      await onDisk(() => rename(path, target));
      return true;
    } catch {
      for (const folder of foldersBetween(join(base, TRASH_FOLDER), target)) await removeIfEmpty(folder);
      if (base !== this.downloadDir) await removeTrashIfEmpty(base);
      return false;
    }
  }

  private async notedPaths(): Promise<string[]> {
    const text = (await this.readNote()) ?? (await readText(this.notePath(REMOVAL_NOTE)));
    try {
      const { files, showFiles } = noteSchema.parse(JSON.parse(text ?? ''));
      return [...files, ...showFiles].map(({ path }) => resolve(this.downloadDir, path));
    } catch {
      // A crash left it missing or torn, which was before any file moved.
      return [];
    }
  }

  /** The folders whose trash could hold the file, outermost first. */
  private basesOf(path: string): string[] {
    return [this.downloadDir, ...foldersBetween(this.downloadDir, path).reverse()];
  }

  private async makePart(base: string): Promise<void> {
    await onDisk(() => mkdir(join(base, TRASH_FOLDER))).catch(unlessExisting);
    await hideFromMediaServers(join(base, TRASH_FOLDER));
    // The folders that a file came from may have kept others out.
    await onDisk(() => mkdir(this.partIn(base), 0o700)).catch(unlessExisting);
  }

  private partIn(base: string): string {
    return join(base, TRASH_FOLDER, this.name);
  }

  private pathIn(base: string, path: string): string {
    return join(this.partIn(base), 'files', relative(base, path));
  }

  /** The last resort, for a pool of disks such as mergerfs, which may refuse any rename into another folder. */
  private pathBeside(path: string): string {
    const hash = createHash('sha256').update(basename(path)).digest('hex').slice(0, 12);
    return join(dirname(path), `${TRASH_FOLDER}-${this.name}-${hash}`);
  }

  private notePath(name: string): string {
    return join(this.partIn(this.downloadDir), name);
  }
}

const removeIfEmpty = (folder: string): Promise<void> => onDisk(() => rmdir(folder)).catch(() => {});

async function removeTrashIfEmpty(base: string): Promise<void> {
  const trash = join(base, TRASH_FOLDER);
  const names = await listFolder(trash);
  if (!names.every((name) => Object.hasOwn(IGNORE_MARKERS, name))) return;
  for (const name of names) await removeFile(join(trash, name));
  await removeIfEmpty(trash);
}

function unlessExisting(error: unknown): void {
  if (codeOf(error) !== 'EEXIST') throw error;
}
