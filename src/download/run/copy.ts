import { constants, copyFile, link } from 'node:fs/promises';
import { extname, join } from 'node:path';
import type { CopySource } from '../../attempt/admission.ts';
import type { Attempt } from '../../attempt/attempt.ts';
import { failed, type ResultOf } from '../../attempt/outcome.ts';
import { lstatOf, onDisk } from '../../utils/disk/disk.ts';
import { verify } from '../verify/verify.ts';

// A video that is already in another folder is linked or copied from there. yt-dlp still names it and gets its sidecars.

/** Whether the same link may have been put somewhere else before. */
export const hasOwnPlace = ({ mode, position }: Attempt): boolean =>
  !!(mode.folder ?? mode.template ?? mode.name ?? position.fields);

/** False on a worker with a disk of its own, and for a file that has been changed or no longer plays to its end. */
export async function isInSight({ path, bytes }: CopySource): Promise<boolean> {
  const stats = await lstatOf(path).catch(() => undefined);
  if (!stats?.isFile() || stats.size !== bytes) return false;
  const verdict = await verify(path, { mayEndMidFrame: true }, new AbortController().signal).catch(() => undefined);
  return !!verdict && verdict.kind !== 'broken';
}

export const copyName = ({ path }: CopySource): string => `copy${extname(path)}`;

/** Brings the file into the work folder, where it stands for the download. */
export async function stageCopy(source: CopySource, folder: string): Promise<ResultOf<'failed'> | undefined> {
  const staged = join(folder, copyName(source));
  if (!(await lstatOf(source.path))) return failed('unknown', `${source.path} was deleted while it was to be copied`);
  // A long copy does not go through `onDisk`, where it would hold up every other call.
  await onDisk(() => link(source.path, staged)).catch(() => copyFile(source.path, staged, constants.COPYFILE_FICLONE));
  return undefined;
}
