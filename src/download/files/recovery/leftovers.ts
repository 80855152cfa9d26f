import { join } from 'node:path';
import type { Attempt } from '../../../attempt/attempt.ts';
import type { Hooks } from '../../../attempt/executor.ts';
import type { Result } from '../../../attempt/outcome.ts';
import { listFolder, lstatOf, writeText } from '../../../utils/disk/disk.ts';
import type { NameStyle } from '../naming/names.ts';
import { commitPlan, confirmAndPublish, publishFiles, readPlan } from '../placing/publish.ts';
import { stagingFolder } from '../staging.ts';
import { readParts } from './parts.ts';
import { readRecording } from './recording-note.ts';
import { salvageRecording } from './salvage.ts';

const RESCUE_NOTE = 'rescue';
/** For so long, a recording on a shared disk is left to its own worker, which may still be writing it. */
const OWN_RESCUE_SECONDS = 60;

export interface PlacingSettings {
  DOWNLOAD_DIR: string;
  WORKER_NAME: string;
  FILE_NAMES: NameStyle;
  OUTPUT_TEMPLATE: string;
}

/** Places what an earlier attempt had verified or recorded, on any worker that shares the disk. It needs no network. */
export async function finishLeftover(
  attempt: Attempt,
  hooks: Hooks,
  settings: PlacingSettings,
): Promise<Result | undefined> {
  const { key, options } = attempt;
  const staging = stagingFolder(settings.DOWNLOAD_DIR, key);
  const names = await listFolder(staging);
  const plan = names.length > 0 ? await readPlan(staging) : undefined;
  if (plan)
    return publishFiles(plan, {
      downloadDir: settings.DOWNLOAD_DIR,
      key,
      style: options.fileNames,
      signal: hooks.signal,
      mayAdopt: hooks.mayAdopt,
    });
  for (const name of names) {
    const result = await publishRecording(join(staging, name), attempt, hooks, settings);
    if (result) return result;
  }
  return undefined;
}

/** Places the recording that broke off in a work folder, if there is one. */
export async function publishRecording(
  folder: string,
  attempt: Attempt,
  hooks: Hooks,
  { DOWNLOAD_DIR, WORKER_NAME: worker }: PlacingSettings,
): Promise<Result | undefined> {
  const staging = stagingFolder(DOWNLOAD_DIR, attempt.key);
  const plan = await salvageRecording(folder, { staging, worker, naming: attempt.options, signal: hooks.signal });
  return plan && confirmAndPublish(plan, attempt, hooks, DOWNLOAD_DIR);
}

/**
 * After a crash, a task may end or be removed before an attempt has saved its recording. That recording exists nowhere
 * else, so it is placed although no task lists it. False when staging has to stay for another worker.
 */
export async function rescueRecording(key: string, settings: PlacingSettings): Promise<boolean> {
  const { DOWNLOAD_DIR: downloadDir, WORKER_NAME: worker, FILE_NAMES: style, OUTPUT_TEMPLATE: media } = settings;
  const staging = stagingFolder(downloadDir, key);
  const recorder = await findRecorder(staging);
  if (!recorder) return true;
  // A plan that is not a rescue's belongs to an attempt, which has reported its files.
  const earlier = await readPlan(staging);
  if (earlier && !(await lstatOf(join(staging, RESCUE_NOTE)))) return true;
  const folder = join(staging, recorder);
  if (recorder !== worker && (await isRecent(folder))) return false;
  await writeText(join(staging, RESCUE_NOTE), '');
  const { signal } = new AbortController();
  const naming = { templates: { media }, fileNames: style };
  const plan = earlier ?? (await salvageRecording(folder, { staging, worker, naming, signal }));
  if (plan) await publishFiles(await commitPlan(staging, plan), { downloadDir, key, style, signal });
  return true;
}

/** The name of the worker in whose folder something has been recorded, and not cancelled. */
async function findRecorder(staging: string): Promise<string | undefined> {
  for (const name of await listFolder(staging)) {
    const folder = join(staging, name);
    const recording = await readRecording(folder);
    if (recording && !recording.isCancelled && (await readParts(folder)).length > 0) return name;
  }
  return undefined;
}

const isRecent = async (folder: string): Promise<boolean> =>
  (await readParts(folder)).some(({ changedAt }) => Date.now() / 1000 - changedAt < OWN_RESCUE_SECONDS);
