import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Attempt } from '../../../attempt/attempt.ts';
import type { Hooks } from '../../../attempt/executor.ts';
import type { PlacedFile, Result, ResultOf } from '../../../attempt/outcome.ts';
import { lstatOf, onDisk, readText, removeFile, writeText } from '../../../utils/disk/disk.ts';
import { codeOf } from '../../../utils/errors.ts';
import { isRefusedName, SPELLINGS } from '../naming/fallback-names.ts';
import { numbered } from '../naming/names.ts';
import { stagingFolder } from '../staging.ts';
import { canAdopt } from './adopt.ts';
import { flush } from './hidden-copy.ts';
import { earlierTarget, Move, type Target } from './move.ts';
import { PlacingError } from './placing-error.ts';
import { PLAN_FILE, type Placing, type Plan, parsePlan, type StagedFile } from './plan.ts';
import { makeTargetFolder } from './target-folder.ts';

type CurrentPlacing = Placing & { madeFolders: string[] };

const NUMBERS_IN_SEQUENCE = 20;

/** Moves verified files into view, if the attempt still owns its task. */
export async function confirmAndPublish(
  plan: Plan,
  { key, options }: Attempt,
  hooks: Hooks,
  downloadDir: string,
): Promise<Result> {
  if (!(await hooks.confirm())) return { kind: 'interrupted' };
  // A shutdown finishes a recording, so its signal must not end the recording's copy.
  const signal = plan.live ? new AbortController().signal : hooks.signal;
  const committed = await commitPlan(stagingFolder(downloadDir, key), plan);
  return publishFiles(committed, { downloadDir, key, style: options.fileNames, signal, mayAdopt: hooks.mayAdopt });
}

/** The plan that an earlier attempt left, if all of its files are still in staging or in their place. */
export async function readPlan(staging: string): Promise<Plan | undefined> {
  const path = join(staging, PLAN_FILE);
  const text = await readText(path);
  if (text === undefined) return undefined;
  const plan = parsePlan(text);
  const isFound = async (source: string): Promise<boolean> =>
    !!((await lstatOf(source)) ?? (await earlierTarget(source)));
  const found = await Promise.all(plan?.files.map(({ source }) => isFound(join(staging, source))) ?? []);
  if (plan && found.every(Boolean)) return plan;
  await removeFile(path);
  return undefined;
}

/** Stores the plan, unless a worker on the same disk got there first. Returns the one that counts. */
export async function commitPlan(staging: string, plan: Plan): Promise<Plan> {
  await Promise.all(plan.files.map(({ source }) => flush(join(staging, source))));
  try {
    await writeText(join(staging, PLAN_FILE), JSON.stringify(plan), 'wx');
    return plan;
  } catch (error) {
    // A file that took the disk's last block can still be linked into view.
    if (codeOf(error) !== 'EEXIST') return plan;
    return (await readPlan(staging)) ?? commitPlan(staging, plan);
  }
}

/** Moves the files into view, each atomically and never over another. Doing it twice changes nothing. */
export async function publishFiles(plan: Plan, given: Placing): Promise<ResultOf<'files'>> {
  const placing: CurrentPlacing = { ...given, madeFolders: [] };
  const staging = stagingFolder(placing.downloadDir, placing.key);
  const files: PlacedFile[] = [];
  const showFiles: PlacedFile[] = [];
  const sidecars = plan.isEpisode ? await placeSidecarsFirst(plan, placing) : undefined;
  let main: Target | undefined;
  let renamed: string | undefined;
  for (const file of plan.files) {
    const target =
      main && sidecars
        ? sidecars.get(file)
        : ((await earlierTarget(join(staging, file.source))) ?? (await place(file, plan, main, placing)));
    if (!target) continue;
    main ??= target;
    const hasWantedName = target.path.startsWith(join(placing.downloadDir, file.name.stem));
    if (!hasWantedName) renamed ??= target.path;
    const { size: bytes } = await onDisk(() => stat(target.path));
    (file.isForShow ? showFiles : files).push({ path: target.path, role: file.role, bytes });
  }
  const warning = renamed && `The disk refused the usual name, so a shorter or plainer one was used: ${renamed}`;
  const details = { ...plan.details, showFiles, madeFolders: placing.madeFolders };
  return { ...plan, files, details, warnings: warning ? [...plan.warnings, warning] : plan.warnings };
}

/**
 * A media server reads an episode's sidecars once, when it first sees the video, so they go first. It finds them only
 * under one name, so a sidecar whose name is taken is left out.
 */
async function placeSidecarsFirst(plan: Plan, placing: CurrentPlacing): Promise<Map<StagedFile, Target>> {
  const staging = stagingFolder(placing.downloadDir, placing.key);
  const placed = new Map<StagedFile, Target>();
  const [video, ...sidecars] = plan.files;
  if (!video) return placed;
  const main =
    (await earlierTarget(join(staging, video.source))) ??
    (await place(video, plan, undefined, placing, (move, target) => move.isFree(target)));
  for (const file of sidecars) {
    const takeOrLeaveOut: Claim = async (move, target) => {
      const isPlaced = await move.to(target);
      if (isPlaced) placed.set(file, target);
      return true;
    };
    // A later part of a recording exists nowhere else, so it takes another number instead.
    const isPart = file.role === 'media';
    const earlier = await earlierTarget(join(staging, file.source));
    const target =
      earlier ??
      (await place(file, plan, file.isForShow ? undefined : main, placing, isPart ? undefined : takeOrLeaveOut));
    if (earlier || isPart || target.isAdopted) placed.set(file, target);
  }
  return placed;
}

/** Acts on a candidate name. False moves on to the next number. */
type Claim = (move: Move, target: Target) => Promise<boolean>;

/** Sidecars start from the spelling and the number of the `main` file, so that players pair them. */
async function place(
  file: StagedFile,
  plan: Plan,
  main: Target | undefined,
  placing: CurrentPlacing,
  claim: Claim = (move, target) => move.to(target),
): Promise<Target> {
  const staging = stagingFolder(placing.downloadDir, placing.key);
  const folder = await makeTargetFolder(placing.downloadDir, file.name.stem.split('/').slice(0, -1));
  placing.madeFolders.push(...folder.made);
  let move: Move | undefined;
  let refusal: unknown;
  try {
    move = await Move.prepare(join(staging, file.source), folder, staging, placing.signal);
    for (const [spelling, spell] of [...SPELLINGS.entries()].slice(main?.spelling)) {
      const pathOf = (number: number, extension = file.name.extension): string =>
        join(folder.path, numbered({ stem: spell(basename(file.name.stem)), extension }, number, placing.style));
      try {
        for (let number = main?.number ?? 1; ; number = nextNumber(number, placing.key)) {
          // Looking up the longest name that shares this stem shows whether the disk would refuse it.
          if (!main && plan.files.length > 1) await lstatOf(pathOf(number, longestExtension(plan, file)));
          const target = { path: pathOf(number), spelling, number };
          const isAdopted = (await canAdopt(file, target.path, main, placing)) && !(await move.isFree(target));
          if (isAdopted) return { ...target, isAdopted };
          if (await claim(move, target)) return target;
        }
      } catch (error) {
        if (!isRefusedName(error)) throw error;
        refusal ??= error;
      }
    }
    throw refusal;
  } catch (error) {
    throw new PlacingError(folder.path, error);
  } finally {
    await move?.cleanUp();
  }
}

/** After a few namesakes the numbering jumps, or a list of thousands of "video.mp4" would take quadratic time. */
function nextNumber(number: number, key: string): number {
  const taskId = Number(key.split('-')[1]) || 0;
  return number === NUMBERS_IN_SEQUENCE ? number + 1 + taskId : number + 1;
}

const longestExtension = ({ files }: Plan, { name }: StagedFile): string =>
  files
    .filter((file) => file.name.stem === name.stem)
    .reduce((longest, file) => (file.name.extension.length > longest.length ? file.name.extension : longest), '');
