import { existsSync } from 'node:fs';
import type { PlaylistPosition } from '../../attempt/attempt.ts';
import type { Progress } from '../../attempt/executor.ts';
import { FAILURES, type FailureClass } from '../../attempt/failure-classes.ts';
import type { Failure, PlacedFile } from '../../attempt/outcome.ts';
import type { RouteRetryState } from '../../pools/routing.ts';

export const STATUSES = ['pending', 'processing', 'completed', 'failed', 'cancelled'] as const;

export type Status = (typeof STATUSES)[number];
export type Counts = Record<Status, number>;

/** Lanes, served from the highest down. */
export const PRIORITY = { list: 0, terminal: 1, alone: 2 } as const;

export interface RetryState extends RouteRetryState {
  firstFailureAt?: number;
  postprocessFailures?: number;
  /** When it was first found not to be live yet. */
  upcomingSince?: number;
  /** The furthest that it had got when its worker died. */
  crashedAtBytes?: number;
}

export interface Task {
  id: number;
  url: string;
  status: Status;
  attempts: number;
  addedAt: number;
  updatedAt: number;
  nextAttemptAt: number | null;
  site: string;
  priority: number;
  mode: string;
  variant: string;
  entryKey: string;
  position: PlaylistPosition;
  forced: boolean;
  kind: 'video' | 'live' | 'collection' | 'skipped';
  duplicateOf: number | null;
  rootId: number | null;
  depth: number;
  budget: number | null;
  title: string | null;
  files: PlacedFile[];
  remote: boolean;
  warnings: string[];
  /** Its latest failure, also while it waits for a retry. */
  error: Pick<Failure, 'class' | 'message'> | null;
  worker: string | null;
  owner: string | null;
  turn: number;
  progress: Progress | null;
  stopRequested: boolean;
  crashes: number;
  retryState: RetryState;
  waitsFor: string | null;
}

type Json = 'position' | 'files' | 'warnings' | 'progress' | 'retryState';
type Flag = 'forced' | 'remote' | 'stopRequested';

export type TaskRow = Omit<Task, Json | Flag | 'error'> &
  Record<Json | 'filePath' | 'errorMessage', string | null> &
  Record<Flag, number> & { errorClass: FailureClass | null };

export const TASK_COLUMNS = `
  tasks.id, url, status, coalesce(attempts, 0) AS attempts, added_at AS addedAt, updated_at AS updatedAt,
  next_attempt_at AS nextAttemptAt, site, priority, mode, variant, part AS entryKey, place AS position, forced, kind,
  duplicate_of AS duplicateOf, root_id AS rootId, depth, budget, title, files, file_path AS filePath, remote, warnings,
  error_class AS errorClass, error_message AS errorMessage, worker, owner, turn, progress,
  stop_requested AS stopRequested, crashes, memory AS retryState, waits_for AS waitsFor`;

export function toTask({ filePath, errorClass, errorMessage, ...row }: TaskRow): Task {
  const parse = <T>(json: string | null, otherwise: T): T => (json === null ? otherwise : (JSON.parse(json) as T));
  return {
    ...row,
    position: parse(row.position, {}),
    // A row of format 0 has only `file_path`.
    files: parse<PlacedFile[]>(row.files, filePath ? [{ path: filePath, role: 'media', bytes: 0 }] : []),
    warnings: parse(row.warnings, []),
    progress: parse(row.progress, null),
    retryState: parse(row.retryState, {}),
    forced: !!row.forced,
    remote: !!row.remote,
    stopRequested: !!row.stopRequested,
    error:
      errorMessage === null || row.status === 'completed'
        ? null
        : { class: errorClass ?? 'unknown', message: errorMessage },
  };
}

export const isUnfinished = ({ status }: Pick<Task, 'status'>): boolean =>
  status === 'pending' || status === 'processing';

/** The outermost collection that it came from, or itself. */
export const rootOf = ({ rootId, id }: Task): number => rootId ?? id;

export const hasItsFile = ({ remote, files }: Task): boolean => remote || (!!files[0] && existsSync(files[0].path));

/** A failure as the admin reads it: the plain cause, then what the site or yt-dlp said. */
export const explain = (failure: Pick<Failure, 'class' | 'message'>): string =>
  `${FAILURES[failure.class].cause}: ${failure.message}`;
