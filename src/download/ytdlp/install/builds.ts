import { existsSync, readlinkSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tryLock } from '../../../database/lock.ts';
import { makePrivateFolder, namesIn, removeTree } from '../../../utils/files.ts';
import { sleep } from '../../../utils/time.ts';
import { PlainRunner } from '../runners/plain.ts';
import { readBuildNote, saveBuildNote, type Verdict } from './build-note.ts';
import { unpackedProgram } from './unpack.ts';

// A root holds a folder for each build, named after its checksum, and the links `current` and `previous`.

const BUILD_FOLDER = /^[\da-f]{16}$/;
/** Builds that were fetched and not adopted. They are kept so that they need not be fetched again. */
const SPARE_BUILDS = 4;
const LOCK_POLL_SECONDS = 0.2;

type Link = 'current' | 'previous';

export interface Build {
  /** Of its folder. */
  name: string;
  program: string;
  version: string;
}

export const currentProgram = (root: string): string => join(root, 'current', 'yt-dlp');

export const linkedName = (root: string, link: Link): string | undefined =>
  existsSync(join(root, link, 'yt-dlp')) ? readlinkSync(join(root, link)) : undefined;

/** Undefined when the build does not run here. */
export async function openBuild(root: string, name: string): Promise<Build | undefined> {
  const file = join(root, name, 'yt-dlp');
  const program = unpackedProgram(file) ?? file;
  const version = await new PlainRunner(program).version();
  return version ? { name, program, version } : undefined;
}

export async function linkedBuild(root: string, link: Link): Promise<Build | undefined> {
  const name = linkedName(root, link);
  return name ? openBuild(root, name) : undefined;
}

/** Makes the build the current one. The one that it replaces becomes the previous one, unless that is known to be better. */
export function switchTo(root: string, build: Build, rolledBackFrom?: string): void {
  const [current, previous] = [linkedName(root, 'current'), linkedName(root, 'previous')];
  const verdictOf = (name: string): Verdict | undefined => readBuildNote(join(root, name, 'yt-dlp')).verdict;
  const isCurrentInDoubt = !current || verdictOf(current)?.kind === 'untestable' || verdictOf(build.name)?.isNoWorse;
  const keepsPrevious = !!previous && previous !== build.name && isCurrentInDoubt;
  saveBuildNote(build.program, { rolledBackFrom });
  if (current && !keepsPrevious) pointAt(root, 'previous', current);
  pointAt(root, 'current', build.name);
  const isReplaced = !!previous && previous !== build.name && previous !== current && !keepsPrevious;
  if (isReplaced) removeTree(join(root, previous));
}

/** The build stays on disk as a spare one. */
export const unlinkPrevious = (root: string): void => rmSync(join(root, 'previous'), { force: true });

export function removeOldSpares(root: string): void {
  const linked = [linkedName(root, 'current'), linkedName(root, 'previous')];
  const spares = namesIn(root)
    .filter((name) => BUILD_FOLDER.test(name) && !linked.includes(name))
    .map((name) => join(root, name))
    .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  for (const folder of spares.slice(SPARE_BUILDS)) removeTree(folder);
}

/** Waits until no other work changes the root's builds, in this process or another. */
export async function withBuildsLocked<T>(
  root: string,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  makePrivateFolder(dirname(root));
  for (;;) {
    signal?.throwIfAborted();
    const lock = tryLock(`${root}.lock`);
    if (lock) return work().finally(lock.release);
    await sleep(LOCK_POLL_SECONDS, signal);
  }
}

function pointAt(root: string, link: Link, target: string): void {
  const temporary = join(root, `${link}.${process.pid}`);
  rmSync(temporary, { force: true });
  symlinkSync(target, temporary);
  renameSync(temporary, join(root, link));
}
