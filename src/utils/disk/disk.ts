import type { Stats } from 'node:fs';
import { lstat, readdir, readFile, rmdir, stat, unlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Turns } from '../async/turns.ts';
import { codeOf } from '../errors.ts';
import { TIMED_OUT, within } from '../time.ts';

// File calls for DOWNLOAD_DIR, which may be a network mount that hangs. A synchronous call would freeze the process.
// An asynchronous one keeps one of libuv's four threads, which name lookups and the log need too, so only two run at once.

const MAX_CALLS = 2;
const ANSWER_SECONDS = 2;

let runningCalls = 0;
const waitingCalls: (() => void)[] = [];
const groups = new Turns();

/** Runs one asynchronous file call when a thread can be spared. The call must not use `onDisk` itself. */
export async function onDisk<T>(call: () => Promise<T>): Promise<T> {
  if (runningCalls < MAX_CALLS) runningCalls++;
  else await new Promise<void>((resolve) => waitingCalls.push(resolve));
  try {
    return await call();
  } finally {
    const next = waitingCalls.shift();
    if (next) next();
    else runningCalls--;
  }
}

/**
 * As `onDisk`, but gives up after a time. The calls of one group run in turn, so a group that hangs keeps one thread.
 * A call that has not begun when its time is up is never made.
 */
export async function askDisk<T>(
  call: () => Promise<T>,
  { group = '', seconds = ANSWER_SECONDS } = {},
): Promise<T | typeof TIMED_OUT> {
  let isWanted = true;
  const callIfWanted = async (): Promise<T | typeof TIMED_OUT> => (isWanted ? call() : TIMED_OUT);
  try {
    return await within(
      seconds,
      groups.run(group, () => onDisk(callIfWanted)),
    );
  } finally {
    isWanted = false;
  }
}

/** Undefined when the file is missing or unreadable, and TIMED_OUT when its disk does not answer. */
export const statWithin = (path: string, seconds = ANSWER_SECONDS): Promise<Stats | undefined | typeof TIMED_OUT> =>
  askDisk(() => stat(path).catch(() => undefined), { seconds });

/** Undefined when there is no such file. */
export const statOf = (path: string): Promise<Stats | undefined> => onDisk(() => stat(path)).catch(unlessMissing);

/** As `statOf`, but of a symbolic link itself. */
export const lstatOf = (path: string): Promise<Stats | undefined> => onDisk(() => lstat(path)).catch(unlessMissing);

/** The names in a folder; none when it is missing or unreadable. */
export const listFolder = (folder: string): Promise<string[]> => onDisk(() => readdir(folder)).catch(() => []);

/** Undefined when there is no such file. */
export const readText = (path: string): Promise<string | undefined> =>
  onDisk(() => readFile(path, 'utf8')).catch(unlessMissing);

export const writeText = (path: string, text: string, flag = 'w'): Promise<void> =>
  onDisk(() => writeFile(path, text, { flag }));

export const removeFile = (path: string): Promise<void> => onDisk(() => unlink(path)).catch(unlessMissing);

/** Removes a file or a folder one entry at a time, since a recursive `rm` would take every thread. */
export async function removeAll(path: string): Promise<void> {
  const stats = await lstatOf(path);
  if (stats) await (stats.isDirectory() ? removeFolder(path) : removeFile(path));
}

async function removeFolder(folder: string): Promise<void> {
  const entries = await onDisk(() => readdir(folder, { withFileTypes: true })).catch(unlessMissing);
  for (const entry of entries ?? []) await (entry.isDirectory() ? removeFolder : removeFile)(join(folder, entry.name));
  await onDisk(() => rmdir(folder)).catch(unlessMissing);
}

function unlessMissing(error: unknown): undefined {
  if (!['ENOENT', 'ENOTDIR'].includes(codeOf(error))) throw error;
}
