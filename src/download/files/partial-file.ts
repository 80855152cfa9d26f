import { rename, truncate } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { onDisk, readText, removeFile, statOf } from '../../utils/disk/disk.ts';

// A partial file that has holes has another name, and a note that lists what it holds. The plugin writes both, in
// python/plugins/autodl_plugin/transfer/sparse_file.py.

export const SPARSE_PREFIX = 'ranges_';
const BOOT_ID = '/proc/sys/kernel/random/boot_id';

const spansSchema = z.array(z.tuple([z.number(), z.number()]));
const noteSchema = z.object({ boot: z.string(), written: spansSchema, synced: spansSchema });

/** What has arrived of a stream that is not made of fragments. */
export interface PartialFile {
  path: string;
  bytes: number;
  /** How many of them lie before the first hole. */
  beginning: number;
}

export const sparseNameOf = (stream: string): string => `${SPARSE_PREFIX}${stream}.part`;

export async function readPartialFile(folder: string, stream: string): Promise<PartialFile> {
  const plainPath = join(folder, `${stream}.part`);
  const plain = await statOf(plainPath);
  if (plain) return { path: plainPath, bytes: plain.size, beginning: plain.size };
  const path = join(folder, sparseNameOf(stream));
  const spans = await readSpans(noteOf(path));
  const bytes = spans.reduce((sum, [start, end]) => sum + end - start, 0);
  return { path, bytes, beginning: spans.find(([start]) => start === 0)?.[1] ?? 0 };
}

/** Cuts the file at its first hole, and moves it to `target`. */
export async function keepBeginning({ path, beginning }: PartialFile, target: string): Promise<void> {
  await onDisk(() => truncate(path, beginning));
  await onDisk(() => rename(path, target));
  await removeFile(noteOf(path));
}

const noteOf = (path: string): string => `${path}.json`;

/** After a power cut, only the spans that were synced are believed. */
async function readSpans(notePath: string): Promise<z.infer<typeof spansSchema>> {
  const boot = (await readText(BOOT_ID).catch(() => undefined))?.trim();
  try {
    const note = noteSchema.parse(JSON.parse((await readText(notePath)) ?? ''));
    return note.boot === boot ? note.written : note.synced;
  } catch {
    return [];
  }
}
