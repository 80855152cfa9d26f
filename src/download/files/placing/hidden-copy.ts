import type { Stats } from 'node:fs';
import { type FileHandle, open, statfs } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { makeRoom } from '../../../storage/make-room.ts';
import { onDisk, readText, removeFile, writeText } from '../../../utils/disk/disk.ts';
import { withOpenFile } from '../../../utils/disk/open-file.ts';
import { codeOf } from '../../../utils/errors.ts';
import { formatBytes } from '../../../utils/format.ts';

// Files are read and written in blocks, so that a long copy keeps no thread from other calls and can be cancelled.
const BLOCK_BYTES = 4 * 1024 ** 2;
const COPY_NOTE = 'copy.txt';
const COPY_NAME = /^\.autodl-[\w-]+\.part$/;

/** Copies a staged file to a hidden name in its target folder, and returns that path. */
export async function makeHiddenCopy(
  source: string,
  stats: Stats,
  { folder, staging, signal }: { folder: string; staging: string; signal: AbortSignal },
): Promise<string> {
  const path = join(folder, `.autodl-${basename(staging)}.part`);
  await removeHiddenCopy(staging);
  await makeRoom({ downloadDir: dirname(dirname(staging)), folder, wantedFree: stats.size, onlyIfEnough: true });
  await checkRoom(dirname(path), stats.size);
  await writeText(join(staging, COPY_NOTE), path);
  await withFile(source, 'r', (from) =>
    withFile(path, 'w', async (to) => {
      for await (const block of blocksOf(from)) {
        signal.throwIfAborted();
        await onDisk(() => to.writeFile(block));
      }
      // Some shares refuse to set times, which is no reason to refuse the file.
      await onDisk(() => to.utimes(stats.atime, stats.mtime)).catch(() => {});
      await onDisk(() => to.datasync()).catch(unlessUnsupported);
    }),
  );
  return path;
}

/** Removes the task's hidden copy, also one that a killed process left. */
export async function removeHiddenCopy(staging: string): Promise<void> {
  const note = join(staging, COPY_NOTE);
  const path = await readText(note);
  if (path === undefined) return;
  if (COPY_NAME.test(basename(path))) await removeFile(path);
  await removeFile(note);
}

export function haveSameBytes(first: string, second: string): Promise<boolean> {
  return withFile(first, 'r', (ours) =>
    withFile(second, 'r', async (theirs) => {
      const theirBlocks = blocksOf(theirs);
      for await (const block of blocksOf(ours)) {
        const { value } = await theirBlocks.next();
        if (!value?.equals(block)) return false;
      }
      return !!(await theirBlocks.next()).done;
    }),
  );
}

/** Without this, a power cut could leave a file that has its name but not its bytes. */
export const flush = (path: string): Promise<void> =>
  withOpenFile(path, (file) => file.sync().catch(unlessUnsupported));

function unlessUnsupported(error: unknown): void {
  if (!['EINVAL', 'ENOTSUP', 'ENOSYS'].includes(codeOf(error))) throw error;
}

async function checkRoom(folder: string, bytes: number): Promise<void> {
  const { bavail, blocks, bsize } = await onDisk(() => statfs(folder));
  // Some network file systems report no size at all.
  if (blocks > 0 && bavail * bsize < bytes)
    throw new Error(`no space for ${formatBytes(bytes)}, with ${formatBytes(bavail * bsize)} free`);
}

async function* blocksOf(file: FileHandle): AsyncGenerator<Buffer, undefined> {
  const buffer = Buffer.allocUnsafe(BLOCK_BYTES);
  for (;;) {
    const { bytesRead } = await onDisk(() => file.read(buffer, 0, BLOCK_BYTES));
    if (bytesRead === 0) return;
    yield buffer.subarray(0, bytesRead);
  }
}

async function withFile<T>(path: string, flags: string, use: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await onDisk(() => open(path, flags));
  try {
    return await use(file);
  } finally {
    await onDisk(() => file.close());
  }
}
