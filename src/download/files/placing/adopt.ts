import { join } from 'node:path';
import { listFolder, lstatOf } from '../../../utils/disk/disk.ts';
import type { Name } from '../naming/names.ts';
import { stagingFolder, stagingRoot } from '../staging.ts';
import { haveSameBytes } from './hidden-copy.ts';
import type { Target } from './move.ts';
import { type Placing, type StagedFile, storedPlan } from './plan.ts';

/**
 * Whether the file that has this name can stand for the staged one, as after an older backup was restored. A video has
 * to have the same bytes. Its sidecars follow it whatever their bytes, since an info file differs with each download.
 */
export async function canAdopt(
  file: StagedFile,
  path: string,
  main: Target | undefined,
  placing: Placing,
): Promise<boolean> {
  if (!placing.mayAdopt || file.isForShow || (main && !main.isAdopted)) return false;
  const source = join(stagingFolder(placing.downloadDir, placing.key), file.source);
  const [ours, theirs] = await Promise.all([lstatOf(source), lstatOf(path)]);
  if (!theirs?.isFile()) return false;
  const isSidecar = !!main && file.role !== 'media' && file.role !== 'chapter';
  const fits = isSidecar || (ours?.size === theirs.size && (await haveSameBytes(source, path).catch(() => false)));
  // A plan stays until its task's item is stored, so in this order one of the two looks finds the file's owner.
  return fits && !(await isPlannedByAnother(file.name, placing).catch(() => true)) && placing.mayAdopt(path);
}

/** Another task on this disk may have just placed the file, and have no item yet. */
async function isPlannedByAnother(name: Name, { downloadDir, key }: Placing): Promise<boolean> {
  for (const other of await listFolder(stagingRoot(downloadDir))) {
    if (other === key || other.startsWith('.')) continue;
    const plan = await storedPlan(stagingFolder(downloadDir, other));
    if (plan?.files.some((file) => folded(file.name) === folded(name))) return true;
  }
  return false;
}

/** Some disks ignore letter case. */
const folded = ({ stem, extension }: Name): string => `${stem}.${extension}`.normalize().toLowerCase();
