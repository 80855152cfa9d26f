import { join } from 'node:path';
import type { Hooks } from '../../../attempt/executor.ts';
import type { PlacedFile, ResultOf } from '../../../attempt/outcome.ts';
import { readText } from '../../../utils/disk/disk.ts';
import type { Name, NameStyle } from '../naming/names.ts';

export interface StagedFile {
  /** Relative to the task's staging folder. */
  source: string;
  name: Name;
  role: PlacedFile['role'];
  /** It belongs to the whole show, and to no one episode. */
  isForShow?: boolean;
}

/**
 * Verified files and where they are to go. It is written before any of them moves and stays until the task is done,
 * so that an attempt after a crash or a failed move finishes this move instead of downloading again.
 */
export type Plan = Omit<ResultOf<'files'>, 'files'> & { files: StagedFile[]; isEpisode?: boolean };

/** What the files of one plan share while they are placed. */
export interface Placing {
  downloadDir: string;
  key: string;
  style: NameStyle;
  /** Ends a copy to another disk. */
  signal: AbortSignal;
  /** Without it, no file that is already there is adopted. */
  mayAdopt?: Hooks['mayAdopt'];
}

export const PLAN_FILE = 'plan.json';

/** The plan in a staging folder, whether or not its files are still there. */
export const storedPlan = async (staging: string): Promise<Plan | undefined> =>
  parsePlan((await readText(join(staging, PLAN_FILE))) ?? '');

export function parsePlan(text: string): Plan | undefined {
  try {
    return JSON.parse(text) as Plan;
  } catch {
    // Torn by a crash, which was before any file moved.
    return undefined;
  }
}
