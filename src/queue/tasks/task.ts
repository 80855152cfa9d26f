import type { PlaylistPosition } from '../../attempt/attempt.ts';
import type { Progress } from '../../attempt/executor.ts';
import type { FailureClass } from '../../attempt/failure-classes.ts';
import type { Failure, PlacedFile } from '../../attempt/outcome.ts';
import type { Item } from '../../library/item.ts';
import type { RouteRetryState } from '../../pools/routing.ts';
import type { Refusals } from '../outcomes/refusals.ts';

export const STATUSES = ['pending', 'processing', 'completed', 'failed', 'cancelled'] as const;
export const ENDED_STATUSES = ['completed', 'failed', 'cancelled'] as const;

export type EndedStatus = (typeof ENDED_STATUSES)[number];
export type Status = (typeof STATUSES)[number];
export type Counts = Record<Status, number>;

/** The highest is served first. `background` is for the upgrades that the service tries by itself. */
export const PRIORITY = { background: -1, list: 0, terminal: 1, alone: 2 } as const;

/** The events that end a task's wait early. */
export const WAITS_FOR = {
  account: 'account',
  /** Only a task that was claimed, and then found no route with some of the budget left. */
  budget: 'the hourly budget',
  recordingSlot: 'recording slot',
  task: (id: number): string => `task ${id}`,
  /** An admin resumes the site. */
  site: (name: string): string => `site ${name}`,
} as const;

export interface RetryState extends RouteRetryState {
  firstFailureAt?: number;
  postprocessFailures?: number;
  refusals?: Refusals;
  /** The failure that led to its one try signed out, and whether the task fails with it if that try does. */
  signedIn?: { failure: Failure; isFinal: boolean };
  /** When it was first found not to be live yet. It counts only where `secondsUpcoming` is missing. */
  upcomingSince?: number;
  /** Its waits for a stream to begin, added up, which a wrong clock cannot change. */
  secondsUpcoming?: number;
  /** It goes on with a recording that another task began. */
  isRestOfRecording?: boolean;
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
  /** The item whose file it is to replace by a better one. It makes no item of its own. */
  upgradeOf: number | null;
  rootId: number | null;
  depth: number;
  budget: number | null;
  title: string | null;
  files: PlacedFile[];
  remote: boolean;
  warnings: string[];
  /** Its latest failure, also while it waits for a retry. */
  error: Pick<Failure, 'class' | 'message'> | null;
  /** Its latest failure left a part that plays, which a retry in the `partial` mode would keep. */
  canKeepPartial: boolean;
  /** Its download is finished, and waits in staging because it could not be placed. */
  hasUnplacedFile: boolean;
  worker: string | null;
  owner: string | null;
  /** Counts its claims, also those that spent no attempt. An outcome counts only for the latest. */
  attemptNumber: number;
  progress: Progress | null;
  stopRequested: boolean;
  crashes: number;
  retryState: RetryState;
  waitsFor: string | null;
  /** The subscription that queued it. */
  subscriptionId: number | null;
}

/** Which tasks an admin's action is for. */
export type Selection = { id: number } | { batch: number } | { status: Status } | { failure: FailureClass } | 'all';

export interface FailureGroup {
  class: FailureClass;
  count: number;
  examples: Task[];
}

export const isUnfinished = ({ status }: Pick<Task, 'status'>): boolean =>
  status === 'pending' || status === 'processing';

/** Release 1.1.0 marked such a task as having waited for its stream since the time 0. */
export const isRestOfRecording = ({ retryState }: Task): boolean =>
  !!retryState.isRestOfRecording || retryState.upcomingSince === 0;

/** Whether its staging folder has to stay: to resume a download, or for a verified file that could not be placed. */
export const keepsStaging = (task: Task): boolean => isUnfinished(task) || task.hasUnplacedFile;

/** What an entry's task takes from the task of its collection. */
export type ParentTask = Pick<Task, 'id' | 'rootId' | 'depth'>;

/** The outermost collection that it came from, or itself. */
export const rootOf = ({ rootId, id }: ParentTask): number => rootId ?? id;

/** It was found to be a duplicate only after extraction. */
export const isLateDuplicate = (task: Task | undefined): boolean =>
  task?.status === 'completed' && task.kind === 'video' && (task.duplicateOf !== null || task.files.length === 0);

/** The completed task that made an item, for when that task has been cleared. */
export function taskOfItem(item: Item): Task {
  const { id, url, site, mode, variant, entryKey, position, kind, title, files, remote, worker, attempts, warnings } =
    item;
  return {
    ...ENDED_TASK,
    id,
    url,
    site,
    mode,
    variant,
    entryKey,
    position,
    kind,
    title,
    files,
    remote,
    worker,
    attempts,
    warnings,
    subscriptionId: item.subscriptionId,
    addedAt: item.finishedAt,
    updatedAt: item.finishedAt,
  };
}

const ENDED_TASK = {
  status: 'completed',
  nextAttemptAt: null,
  priority: PRIORITY.list,
  forced: false,
  duplicateOf: null,
  upgradeOf: null,
  rootId: null,
  depth: 0,
  budget: null,
  error: null,
  canKeepPartial: false,
  hasUnplacedFile: false,
  owner: null,
  attemptNumber: 0,
  progress: null,
  stopRequested: false,
  crashes: 0,
  retryState: {},
  waitsFor: null,
} as const;
