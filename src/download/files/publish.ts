import {
  closeSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { copyFile, open, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Attempt } from '../../attempt/attempt.ts';
import type { Hooks } from '../../attempt/executor.ts';
import type { PlacedFile, Result, ResultOf } from '../../attempt/outcome.ts';
import { codeOf } from '../../utils/errors.ts';
import { type Name, numbered } from './names.ts';
import { stagingFolder } from './staging.ts';

export interface StagedFile {
  /** Relative to the task's staging folder. */
  source: string;
  name: Name;
  role: PlacedFile['role'];
}

/**
 * Verified files and where they are to go. It is written before any of them moves and stays until the outcome is
 * stored, so that an attempt after a crash finishes this move instead of publishing a second copy.
 */
export type Plan = Omit<ResultOf<'files'>, 'files'> & { files: StagedFile[] };

const PLAN_FILE = 'plan.json';
const NUMBERS_IN_SEQUENCE = 20;
const NO_HARD_LINKS = ['EPERM', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EXDEV', 'EMLINK'];

export function readPlan(staging: string): Plan | undefined {
  const path = join(staging, PLAN_FILE);
  if (!existsSync(path)) return undefined;
  try {
    const plan = JSON.parse(readFileSync(path, 'utf8')) as Plan;
    if (
      plan.files.every(({ source }) => existsSync(join(staging, source)) || existsSync(join(staging, `${source}.to`)))
    )
      return plan;
  } catch {
    // Torn by a crash, which was before any file moved.
  }
  rmSync(path, { force: true });
  return undefined;
}

/** Stores the plan, unless a worker on the same disk got there first. Returns the one that counts. */
export async function commitPlan(staging: string, plan: Plan): Promise<Plan> {
  await Promise.all(plan.files.map(({ source }) => flush(join(staging, source))));
  try {
    await writeFile(join(staging, PLAN_FILE), JSON.stringify(plan), { flag: 'wx' });
    return plan;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    return readPlan(staging) ?? commitPlan(staging, plan);
  }
}

/** Moves the files into view, each atomically and never over another. Doing it twice changes nothing. */
export async function publishFiles(
  plan: Plan,
  downloadDir: string,
  { key, options }: Attempt,
): Promise<ResultOf<'files'>> {
  const files: PlacedFile[] = [];
  // After a few namesakes the numbering jumps, or a list of thousands of "video.mp4" would take quadratic time.
  const next = (number: number): number =>
    number === NUMBERS_IN_SEQUENCE ? number + 1 + (Number(key.split('-')[1]) || 0) : number + 1;
  let mainNumber: number | undefined;
  for (const { source, name, role } of plan.files) {
    const pathOf = (number: number): string => join(downloadDir, numbered(name, number, options.fileNames));
    mkdirSync(dirname(pathOf(1)), { recursive: true });
    // Subtitles take the video's number, so that players pair them.
    let number = mainNumber ?? 1;
    while (!(await linkIntoPlace(join(stagingFolder(downloadDir, key), source), pathOf(number)))) number = next(number);
    mainNumber ??= number;
    files.push({ path: pathOf(number), role, bytes: statSync(pathOf(number)).size });
  }
  return { ...plan, files };
}

/** False when the name belongs to another file. */
async function linkIntoPlace(source: string, target: string): Promise<boolean> {
  if (existsSync(`${source}.to`)) return placeByRename(source, target);
  try {
    linkSync(source, target);
    return true;
  } catch (error) {
    if (NO_HARD_LINKS.includes(codeOf(error))) return placeByRename(source, target);
    if (codeOf(error) !== 'EEXIST') throw error;
    const [ours, theirs] = [source, target].map((path) => lstatSync(path, { bigint: true }));
    return ours?.ino === theirs?.ino && ours?.dev === theirs?.dev;
  }
}

/** For exFAT, some network shares and a subfolder on another disk: the name is reserved by an empty file, then filled. */
async function placeByRename(source: string, target: string): Promise<boolean> {
  const note = `${source}.to`;
  const noted = existsSync(note) && readFileSync(note, 'utf8') === target;
  const existing = statSync(target, { throwIfNoEntry: false });
  if (!existsSync(source)) {
    if (noted || existing) return noted;
    throw new Error('the finished file was removed before it could be recorded');
  }
  if (existing && !(noted && (existing.size === 0 || existing.size === statSync(source).size))) return false;
  const sameDisk = statSync(dirname(target)).dev === statSync(source).dev;
  const ready = sameDisk ? source : join(dirname(target), `.autodl-${statSync(source).ino}`);
  if (!sameDisk) await copyFile(source, ready).then(() => flush(ready));
  writeFileSync(note, target);
  try {
    if (!existing) closeSync(openSync(target, 'wx'));
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
  renameSync(ready, target);
  return true;
}

/** Without this, a power cut could leave a file that has its name but not its bytes. */
async function flush(path: string): Promise<void> {
  const file = await open(path, 'r');
  await file.datasync().finally(() => file.close());
}

/** Moves verified files into view, if the attempt still owns its task. */
export async function confirmAndPublish(
  plan: Plan,
  attempt: Attempt,
  hooks: Hooks,
  downloadDir: string,
): Promise<Result> {
  if (!(await hooks.confirm())) return { kind: 'interrupted' };
  return publishFiles(await commitPlan(stagingFolder(downloadDir, attempt.key), plan), downloadDir, attempt);
}
