import { mkdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { askDisk } from '../../../utils/disk/disk.ts';
import { codeOf } from '../../../utils/errors.ts';
import { TIMED_OUT } from '../../../utils/time.ts';
import { isRefusedName, SPELLINGS } from '../naming/fallback-names.ts';
import { PlacingError } from './placing-error.ts';

const ANSWER_SECONDS = 15;

export interface TargetFolder {
  path: string;
  /** The deepest folder of the path that was there before. New folders take their permissions from it. */
  existing: string;
  /** The folders of the path that were not there before. */
  made: string[];
}

/** Makes the folders of a name one by one, each under the first spelling that the disk takes. */
export async function makeTargetFolder(downloadDir: string, names: string[]): Promise<TargetFolder> {
  const folder: TargetFolder = { path: downloadDir, existing: downloadDir, made: [] };
  // A subfolder can be a mount of its own that hangs. Only the files that are bound for it wait then.
  const limits = { group: join(downloadDir, names[0] ?? ''), seconds: ANSWER_SECONDS };
  for (const name of names) {
    const parent = folder.path;
    const made = await askDisk(() => makeSubfolder(parent, name), limits);
    if (made === TIMED_OUT) throw new PlacingError(join(parent, name), new Error('it does not answer'));
    folder.path = made.path;
    if (made.isNew) folder.made.push(made.path);
    else folder.existing = made.path;
  }
  return folder;
}

async function makeSubfolder(parent: string, name: string): Promise<{ path: string; isNew: boolean }> {
  let refusal: unknown;
  for (const spelling of new Set(SPELLINGS.map((spell) => spell(name)))) {
    const path = join(parent, spelling);
    try {
      return { path, isNew: await makeIfMissing(path) };
    } catch (error) {
      if (!isRefusedName(error)) throw new PlacingError(parent, error);
      refusal ??= error;
    }
  }
  throw new PlacingError(parent, refusal);
}

/** A share may deny `mkdir` for a folder that exists, so the folder is looked for first. */
async function makeIfMissing(path: string): Promise<boolean> {
  if (await stat(path).catch(() => undefined)) return false;
  try {
    await mkdir(path);
    return true;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    return false;
  }
}
