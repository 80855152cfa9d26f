import { lstatSync, mkdirSync, readdirSync, readFileSync, type Stats, statSync, writeFileSync } from 'node:fs';
import { lstat, mkdir, readdir, readFile, rmdir, stat, unlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import pLimit from 'p-limit';
import { KeyedMutex } from '../async/keyed-mutex.ts';
import { codeOf } from '../errors.ts';
import { TIMED_OUT, within } from '../time.ts';
import { isOnLocalDisk } from './local-folders.ts';

// File calls for DOWNLOAD_DIR, which may be a network mount that hangs. A synchronous call would freeze the process.
// An asynchronous one keeps one of libuv's four threads, which name lookups and the log need too, so only two run at once.

const MAX_CALLS = 2;
const ANSWER_SECONDS = 2;

// After this much time in synchronous calls, other work gets a turn.
const MAX_SYNC_MS = 10;

let syncMs = 0;
const limit = pLimit(MAX_CALLS);
const groups = new KeyedMutex();

/** Runs one asynchronous file call when a thread can be spared. The call must not use `onDisk` itself. */
export const onDisk = <T>(call: () => Promise<T>): Promise<T> => limit(call);

/** A small call on `path`, given in both forms. On a local disk it is made synchronously, and elsewhere by `onDisk`. */
export async function smallCall<T>(path: string, syncCall: () => T, asyncCall: () => Promise<T>): Promise<T> {
  if (!isOnLocalDisk(path)) return onDisk(asyncCall);
  if (syncMs > MAX_SYNC_MS) {
    syncMs = 0;
    await setImmediate();
  }
  const start = performance.now();
  try {
    return syncCall();
  } finally {
    syncMs += performance.now() - start;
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
export const statOf = (path: string): Promise<Stats | undefined> =>
  smallCall(
    path,
    () => statSync(path, { throwIfNoEntry: false }),
    () => stat(path),
  ).catch(unlessMissing);

/** As `statOf`, but of a symbolic link itself. */
export const lstatOf = (path: string): Promise<Stats | undefined> =>
  smallCall(
    path,
    () => lstatSync(path, { throwIfNoEntry: false }),
    () => lstat(path),
  ).catch(unlessMissing);

/** The names in a folder; none when it is missing or unreadable. */
export const listFolder = (folder: string): Promise<string[]> =>
  smallCall(
    folder,
    () => readdirSync(folder),
    () => readdir(folder),
  ).catch(() => []);

/** Undefined when there is no such file. */
export const readText = (path: string): Promise<string | undefined> =>
  smallCall(
    path,
    () => readFileSync(path, 'utf8'),
    () => readFile(path, 'utf8'),
  ).catch(unlessMissing);

export const writeText = (path: string, text: string, flag = 'w'): Promise<void> =>
  smallCall(
    path,
    () => writeFileSync(path, text, { flag }),
    () => writeFile(path, text, { flag }),
  );

/** Makes a folder with its parents. False when it was there already. */
export async function makeFolder(folder: string): Promise<boolean> {
  const options = { recursive: true } as const;
  return !!(await smallCall(
    folder,
    () => mkdirSync(folder, options),
    () => mkdir(folder, options),
  ));
}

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

export function unlessMissing(error: unknown): undefined {
  if (!['ENOENT', 'ENOTDIR'].includes(codeOf(error))) throw error;
}
