import { relative, resolve } from 'node:path';
import type { PlacedFile } from '../attempt/outcome.ts';
import { isInside } from '../storage/paths.ts';
import { fileSizeNow } from '../utils/disk/file-size-now.ts';

/** An item's files as they are stored: relative to the download folder of that time. */
export interface StoredFiles {
  downloadDir: string;
  files: PlacedFile[];
}

/** How many items, and how large their files are together. */
export interface ItemTotal {
  count: number;
  bytes: number;
}

/** A file outside the folder, as autodl_enhanced may have recorded, keeps its absolute path. */
export function toStoredPath(given: string, downloadDir: string): string {
  const path = resolve(given);
  return isInside(downloadDir, path) ? relative(downloadDir, path) : path;
}

export const toStoredFiles = (files: PlacedFile[], downloadDir: string): PlacedFile[] =>
  files.map((file) => ({ ...file, path: toStoredPath(file.path, downloadDir) }));

export const sizeOf = (files: { bytes: number }[]): number => files.reduce((sum, { bytes }) => sum + bytes, 0);

/** The files under the current download folder, unless DOWNLOAD_DIR was changed and they stayed behind. */
export function locateFiles(stored: StoredFiles, downloadDir: string): PlacedFile[] {
  const folder = stayedBehind(stored, downloadDir) ? stored.downloadDir : downloadDir;
  return stored.files.map((file) => ({ ...file, path: resolve(folder, file.path) }));
}

function stayedBehind({ downloadDir: oldDir, files: [main] }: StoredFiles, newDir: string): boolean {
  if (oldDir === newDir || !main) return false;
  const oldSize = fileSizeNow(resolve(oldDir, main.path));
  return typeof oldSize === 'number' && fileSizeNow(resolve(newDir, main.path)) !== oldSize;
}
