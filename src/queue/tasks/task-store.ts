import type { PlaylistPosition } from '../../attempt/attempt.ts';
import type { Progress } from '../../attempt/executor.ts';
import { explain } from '../../attempt/expect-result.ts';
import type { Failure, PlacedFile } from '../../attempt/outcome.ts';
import type { Database } from '../../database/database.ts';
import type { ItemStore } from '../../library/item-store.ts';
import type { Identity } from '../../links/identity.ts';
import type { Clock } from '../../utils/time.ts';
import { UpgradeTaskStore } from '../upgrades/upgrade-task-store.ts';
import { backfillIdentity } from './backfill-identity.ts';
import { type ParentTask, type RetryState, rootOf, type Status, type Task, WAITS_FOR } from './task.ts';
import { IN_IDS, TASK_COLUMNS, type TaskRow, toTask } from './task-row.ts';
import { WaitStore } from './wait-store.ts';

export interface NewTask {
  url: string;
  identity: Identity;
  priority: number;
  mode: string;
  variant: string;
  entryKey: string;
  position?: PlaylistPosition;
  title?: string;
  forced: boolean;
  parent?: ParentTask;
  subscriptionId?: number;
}

export interface Completion {
  title?: string;
  files?: PlacedFile[];
  warnings?: string[];
  kind?: Task['kind'];
  archiveId?: string;
  remote?: boolean;
  duplicateOf?: number;
  worker: string | null;
}

export interface Reschedule {
  status: 'pending' | 'failed';
  /** When to try again; without it the task keeps its place in line. */
  at?: number;
  spend?: boolean;
  failure?: Failure;
  retryState?: RetryState;
  crashes?: number;
  waitsFor?: string;
  worker?: string;
}

/** `stop` is a valid claim whose recording an admin has asked to stop. */
type ClaimStatus = 'valid' | 'stop' | 'lost';

export type RemovedTask = Pick<Task, 'status' | 'hasUnplacedFile'>;

const RESET_COLUMNS = `status = 'pending', attempts = 0, crashes = 0, memory = NULL, waits_for = NULL, error_class = NULL,
  error_message = NULL, can_keep_partial = 0, next_attempt_at = @now, updated_at = @now`;

/** Every change to a task, each as one statement. */
export class TaskStore {
  readonly waits: WaitStore;
  readonly upgrades: UpgradeTaskStore;

  constructor(
    private readonly db: Database,
    private readonly items: ItemStore,
    private readonly clock: Clock,
  ) {
    this.waits = new WaitStore(db, clock);
    this.upgrades = new UpgradeTaskStore(db, clock);
  }

  get(id: number): Task | undefined {
    const row = this.db.get<TaskRow>(`SELECT ${TASK_COLUMNS} FROM tasks WHERE id = ?`, id);
    return row && toTask(row, this.items);
  }

  insert(task: NewTask): number {
    const { identity, parent } = task;
    const now = this.clock();
    // Positional parameters bind faster than named ones, which counts in a list of 500,000 links.
    return this.db.insert(
      `INSERT INTO tasks (url, status, attempts, added_at, updated_at, next_attempt_at, url_hash, video_id, site, priority,
         mode, variant, part, place, title, forced, kind, root_id, depth, subscription_id)
       VALUES (?, 'pending', 0, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      task.url,
      now,
      now,
      now,
      identity.hash,
      identity.videoId,
      identity.site,
      task.priority,
      task.mode,
      task.variant,
      task.entryKey,
      task.position ? JSON.stringify(task.position) : null,
      task.title,
      Number(task.forced),
      identity.live ? 'live' : 'video',
      parent ? rootOf(parent) : null,
      parent ? parent.depth + 1 : 0,
      task.subscriptionId,
    );
  }

  /** A failed or cancelled task that was sent again. The new link replaces the old, whose signature may have expired. */
  requeue(id: number, { url, identity, mode, priority, position, parent, forced, subscriptionId }: NewTask): void {
    this.db.run(
      `UPDATE tasks SET ${RESET_COLUMNS}, url = @url, url_hash = @hash, mode = @mode, priority = @priority, place = @position,
         root_id = @root, forced = @forced, subscription_id = @subscriptionId WHERE id = @id`,
      {
        id,
        url,
        hash: identity.hash,
        mode,
        priority,
        position: position ? JSON.stringify(position) : null,
        root: parent ? rootOf(parent) : null,
        forced: Number(forced),
        subscriptionId,
        now: this.clock(),
      },
    );
  }

  /** Only for a mode of the same variant. */
  setMode(id: number, mode: string): void {
    this.db.run('UPDATE tasks SET mode = ? WHERE id = ?', mode, id);
  }

  promote(id: number, priority: number): void {
    const sql = 'UPDATE tasks SET priority = @priority WHERE id = @id AND priority < @priority';
    // A higher priority may use more of the hourly budget.
    if (this.db.run(sql, { id, priority })) this.waits.wakeOne(id, WAITS_FOR.budget);
  }

  claim(id: number, owner: string): Task | undefined {
    const sql = `UPDATE tasks SET status = 'processing', owner = ?, turn = turn + 1, updated_at = ?, progress = NULL,
      stop_requested = 0, is_recording = 0, waits_for = NULL WHERE id = ? AND status = 'pending'`;
    return this.db.run(sql, owner, this.clock(), id) ? this.get(id) : undefined;
  }

  /** Reads all claims with one query. The function says whether a task's claim still holds, or was asked to stop. */
  readClaims(): (task: Task) => ClaimStatus {
    const sql = `SELECT id, turn AS attemptNumber, stop_requested AS stop FROM tasks WHERE status = 'processing'`;
    const claims = new Map(
      this.db.all<{ id: number; attemptNumber: number; stop: number }>(sql).map((row) => [row.id, row]),
    );
    return ({ id, attemptNumber }) => {
      const claim = claims.get(id);
      if (claim?.attemptNumber !== attemptNumber) return 'lost';
      return claim.stop ? 'stop' : 'valid';
    };
  }

  holdsClaim({ id, attemptNumber }: Task): boolean {
    return !!this.db.get(`SELECT 1 FROM tasks WHERE id = ? AND turn = ? AND status = 'processing'`, id, attemptNumber);
  }

  noteProgress({ id, attemptNumber }: Task, progress: Progress): void {
    const sql = `UPDATE tasks SET progress = ?, worker = ?, title = coalesce(?, title) WHERE id = ? AND turn = ? AND status = 'processing'`;
    this.db.run(sql, JSON.stringify(progress), progress.worker, progress.title ?? null, id, attemptNumber);
  }

  noteArchiveId(id: number, archiveId: string | null): void {
    this.db.run('UPDATE tasks SET archive_id = ? WHERE id = ?', archiveId, id);
  }

  /** A live stream that may not record yet is marked as waiting for a slot. */
  noteRecording({ id, attemptNumber }: Task, mayRecord: boolean): void {
    const sql = `UPDATE tasks SET is_recording = ?, waits_for = ? WHERE id = ? AND turn = ? AND status = 'processing'`;
    this.db.run(sql, Number(mayRecord), mayRecord ? null : WAITS_FOR.recordingSlot, id, attemptNumber);
  }

  /** True when this attempt was recording. */
  endRecording({ id, attemptNumber }: Task): boolean {
    return (
      this.db.run('UPDATE tasks SET is_recording = 0 WHERE id = ? AND turn = ? AND is_recording', id, attemptNumber) > 0
    );
  }

  complete(task: Task, done: Completion): void {
    const title = done.title || task.title;
    this.db.run(
      `UPDATE tasks SET status = 'completed', attempts = @attempts, updated_at = @now, next_attempt_at = NULL, title = @title,
         files = @files, file_path = @path, warnings = @warnings, kind = @kind, remote = @remote,
         archive_id = coalesce(@archiveId, archive_id), duplicate_of = @duplicateOf, worker = @worker, owner = NULL,
         progress = NULL, memory = NULL, waits_for = NULL, error_class = NULL, error_message = NULL, can_keep_partial = 0,
         unplaced_on = NULL WHERE id = @id`,
      {
        id: task.id,
        attempts: task.attempts + 1,
        now: this.clock(),
        title,
        files: JSON.stringify(done.files ?? []),
        path: done.files?.[0]?.path,
        warnings: done.warnings?.length ? JSON.stringify(done.warnings) : null,
        kind: done.kind ?? task.kind,
        remote: Number(done.remote ?? false),
        archiveId: done.archiveId,
        duplicateOf: done.duplicateOf,
        worker: done.worker,
      },
    );
  }

  requeueOrFail(task: Task, reschedule: Reschedule): void {
    const { status, failure } = reschedule;
    this.db.run(
      `UPDATE tasks SET status = @status, attempts = @attempts, updated_at = @now, next_attempt_at = @at, memory = @retryState,
         error_class = coalesce(@errorClass, error_class), error_message = coalesce(@errorMessage, error_message),
         can_keep_partial = coalesce(@canKeepPartial, can_keep_partial),
         crashes = @crashes, waits_for = @waitsFor, worker = coalesce(@worker, worker), owner = NULL, progress = NULL WHERE id = @id`,
      {
        id: task.id,
        status,
        attempts: task.attempts + Number(reschedule.spend ?? false),
        now: this.clock(),
        at: status === 'pending' ? (reschedule.at ?? Math.min(task.nextAttemptAt ?? 0, this.clock())) : null,
        retryState: JSON.stringify(reschedule.retryState ?? task.retryState),
        errorClass: failure?.class,
        errorMessage: failure && explain(failure),
        canKeepPartial: failure && Number(!!failure.canKeepPartial),
        crashes: reschedule.crashes ?? task.crashes,
        waitsFor: reschedule.waitsFor,
        worker: reschedule.worker || null,
      },
    );
  }

  noteUnplacedFile(id: number, worker: string): void {
    this.db.run('UPDATE tasks SET unplaced_on = ? WHERE id = ?', worker, id);
  }

  /** Only for a task that has failed: until then the disk may just be away. Another worker may have another disk. */
  forgetUnplacedFile(id: number, worker: string): void {
    this.db.run(
      `UPDATE tasks SET unplaced_on = NULL WHERE id = ? AND unplaced_on = ? AND status = 'failed'`,
      id,
      worker,
    );
  }

  /** The attempt of a cancelled task has ended. */
  clearOwner(id: number): void {
    this.db.run('UPDATE tasks SET owner = NULL WHERE id = ?', id);
  }

  /** The files of this item are gone, both for its own task and for the duplicates of it. */
  forgetFiles(itemId: number, warning: string): void {
    const sql = `UPDATE tasks SET files = '[]', file_path = NULL, warnings = json_array(@warning) WHERE id = @itemId OR duplicate_of = @itemId`;
    this.db.run(sql, { itemId, warning });
  }

  /** The item is back, for its own task and for the duplicates of it. */
  rememberFiles(itemId: number): void {
    const sql = `UPDATE tasks SET warnings = (SELECT nullif(warnings, '[]') FROM items WHERE id = @itemId)
      WHERE id = @itemId OR duplicate_of = @itemId`;
    this.db.run(sql, { itemId });
  }

  setBudget(id: number, budget: number): void {
    this.db.run('UPDATE tasks SET budget = ? WHERE id = ?', budget, id);
  }

  /** Returns the ids of those that were retried. With `endsWait`, a pending task is also taken out of its wait. */
  retry(ids: number[], endsWait: boolean): number[] {
    const waiting = endsWait ? `OR (+status = 'pending' AND next_attempt_at > @now)` : '';
    const sql = `UPDATE tasks SET ${RESET_COLUMNS} WHERE ${IN_IDS} AND (+status IN ('failed', 'cancelled') ${waiting}) RETURNING id`;
    return this.db.all<{ id: number }>(sql, { ids: JSON.stringify(ids), now: this.clock() }).map(({ id }) => id);
  }

  /** Cancels those that have one of the statuses, and says how many. */
  cancel(ids: number[], statuses: Status[]): number {
    const sql = `UPDATE tasks SET status = 'cancelled', updated_at = @now, next_attempt_at = NULL, waits_for = NULL, progress = NULL
      WHERE ${IN_IDS} AND +status IN (SELECT value FROM json_each(@statuses))`;
    return this.db.run(sql, { ids: JSON.stringify(ids), statuses: JSON.stringify(statuses), now: this.clock() });
  }

  requestStop(id: number): boolean {
    return (
      this.db.run(
        `UPDATE tasks SET stop_requested = 1 WHERE id = ? AND status = 'processing' AND progress ->> 'stage' = 'recording'`,
        id,
      ) > 0
    );
  }

  /** Removes those that have ended. One with an unplaced file goes only with `unplaced`, since that file goes with it. */
  removeFinished(ids: number[], { unplaced = false } = {}): RemovedTask[] {
    const rows = this.db.all<{ status: Status; unplacedOn: string | null }>(
      `DELETE FROM tasks WHERE ${IN_IDS} AND +status IN ('completed', 'failed', 'cancelled')
         AND (@unplaced OR unplaced_on IS NULL) RETURNING status, unplaced_on AS unplacedOn`,
      { ids: JSON.stringify(ids), unplaced: Number(unplaced) },
    );
    return rows.map(({ status, unplacedOn }) => ({ status, hasUnplacedFile: unplacedOn !== null }));
  }

  /** Cancelled first, so that their batches count them as ended. Those with an unplaced file stay as they are. */
  removePending(ids: number[]): number {
    const sql = `UPDATE tasks SET status = 'cancelled' WHERE ${IN_IDS} AND +status = 'pending' AND unplaced_on IS NULL RETURNING id`;
    const cancelled = this.db.all<{ id: number }>(sql, { ids: JSON.stringify(ids) });
    return this.removeFinished(cancelled.map(({ id }) => id)).length;
  }

  backfillIdentity(): void {
    backfillIdentity(this.db);
  }
}
