import type { FailureClass } from '../../attempt/failure-classes.ts';
import type { Database, Parameter } from '../../database/database.ts';
import { paged } from '../../database/paged.ts';
import type { ItemStore } from '../../library/item-store.ts';
import type { Identity } from '../../links/identity.ts';
import { STEP_ROWS } from '../../utils/async/steps.ts';
import type { Role } from './batch.ts';
import type { FailureGroup, Selection } from './task.ts';
import { type Counts, STATUSES, type Status, type Task } from './task.ts';
import { TASK_COLUMNS, type TaskRow, toTask } from './task-row.ts';

/** Tasks that died with their worker this often run one at a time, so that the one that causes it takes no others down. */
export const CRASH_PRONE_CRASHES = 3;

export interface FirstTask {
  id: number;
  site: string;
  at: number;
  waitsFor: string | null;
}

/** Which pending tasks of one priority may be claimed. */
export interface Lane {
  priority: number;
  batch: number | undefined;
  skipCrashProne: boolean;
}

/** The running tasks of one site. Recordings take none of its slots, and are left out of `running`. */
export interface SiteLoad {
  site: string;
  running: number;
  startedAt: number | null;
  crashProne: number;
}

const IN_BATCH = `EXISTS (SELECT 1 FROM batch_tasks WHERE batch_id = @batch AND task_id = tasks.id AND role = 'own')`;
const DUE_ON_SITE = 'site = @site AND next_attempt_at <= @now';
const ALL_FAILURES = `SELECT id, coalesce(error_class, 'unknown') AS class FROM tasks INDEXED BY tasks_by_failure
  WHERE status = 'failed'`;
const OF_FAILURE_CLASS = `INDEXED BY tasks_by_failure WHERE status = 'failed' AND coalesce(error_class, 'unknown') = @failure`;
const BATCH_FAILURES = `SELECT task_id AS id, failure AS class FROM batch_tasks INDEXED BY batch_tasks_by_failure
  WHERE batch_id = @batch AND failure IS NOT NULL`;

/** Reads tasks. What chat asks for often is answered from an index, whatever the size of the table. */
export class TaskQueries {
  constructor(
    private readonly db: Database,
    private readonly items: ItemStore,
  ) {}

  counts(): Counts {
    const rows = this.db.all<{ status: string; count: number }>('SELECT status, count FROM task_counts');
    return Object.fromEntries(
      STATUSES.map((status) => [status, rows.find((row) => row.status === status)?.count ?? 0]),
    ) as Counts;
  }

  pendingAbove(priority: number): number {
    const sql = `SELECT count(*) AS count FROM tasks INDEXED BY tasks_by_lane WHERE status = 'pending' AND priority > ?`;
    return this.db.get<{ count: number }>(sql, priority)?.count ?? 0;
  }

  hasPending(priority: number, site: string): boolean {
    const sql = `SELECT 1 FROM tasks INDEXED BY tasks_by_lane WHERE status = 'pending' AND priority = ? AND site = ?`;
    return !!this.db.get(sql, priority, site);
  }

  lastId(): number {
    return this.db.get<{ id: number | null }>('SELECT max(id) AS id FROM tasks')?.id ?? 0;
  }

  /** The ids of the tasks with an unplaced file that have one of the statuses. */
  unplacedIds(statuses: readonly Status[]): number[] {
    const sql = `SELECT id FROM tasks INDEXED BY tasks_unplaced
      WHERE unplaced_on IS NOT NULL AND status IN (SELECT value FROM json_each(?)) ORDER BY id`;
    return this.db.all<{ id: number }>(sql, JSON.stringify(statuses)).map(({ id }) => id);
  }

  processing(): Task[] {
    return this.select(`WHERE status = 'processing' ORDER BY id`);
  }

  /** The earliest task of the first site after `site` at one priority: a single step in the index, however long a backlog. */
  firstTask(lane: Lane, site: string | undefined): FirstTask | undefined {
    return this.db.get(
      `${selectFromLane(lane)} AND site ${site === undefined ? '>=' : '>'} @site ORDER BY site, next_attempt_at LIMIT 1`,
      { priority: lane.priority, batch: lane.batch, site: site ?? '' },
    );
  }

  /** A due task of the site that has never failed, from the front of its line or from the back. */
  untriedTask(lane: Lane, site: string, now: number, end: 'front' | 'back'): FirstTask | undefined {
    const order = end === 'front' ? 'ASC' : 'DESC';
    return this.db.get(
      `${selectFromLane(lane)} AND ${DUE_ON_SITE} AND error_class IS NULL ORDER BY next_attempt_at ${order} LIMIT 1`,
      { priority: lane.priority, batch: lane.batch, site, now },
    );
  }

  /** The due task of the site whose last attempt is longest ago. */
  leastRecentTask(lane: Lane, site: string, now: number): (FirstTask & { updatedAt: number }) | undefined {
    return this.db.get(`${selectFromLane(lane)} AND ${DUE_ON_SITE} ORDER BY updated_at LIMIT 1`, {
      priority: lane.priority,
      batch: lane.batch,
      site,
      now,
    });
  }

  load(): SiteLoad[] {
    return this.db.all(`SELECT site, sum(NOT is_recording) AS running, sum(crashes >= ${CRASH_PRONE_CRASHES}) AS crashProne,
        max(updated_at) FILTER (WHERE NOT is_recording) AS startedAt
      FROM tasks WHERE status = 'processing' GROUP BY site`);
  }

  /** The ids of the tasks that record in this owner's slots. */
  recordings(owner: string | null): number[] {
    const sql = `SELECT id FROM tasks WHERE status = 'processing' AND is_recording AND owner = ?`;
    return this.db.all<{ id: number }>(sql, owner).map(({ id }) => id);
  }

  /** Whether any task or item is of this link or video, in any mode. */
  isKnown({ hash, videoId }: Identity): boolean {
    const byHash = 'SELECT 1 FROM tasks WHERE url_hash = ? UNION ALL SELECT 1 FROM items WHERE url_hash = ?';
    const byVideo = 'SELECT 1 FROM tasks WHERE video_id = ? UNION ALL SELECT 1 FROM items WHERE video_id = ?';
    return !!(videoId ? this.db.get(byVideo, videoId, videoId) : this.db.get(byHash, hash, hash));
  }

  /** Tasks for the same link or video in the same mode, newest first. */
  sameLink({ hash, videoId }: Identity, variant: string, entryKey: string): (Task & { sameHash: number })[] {
    const byHash =
      'SELECT id, 1 AS sameHash FROM tasks INDEXED BY tasks_by_hash WHERE url_hash = ? AND variant = ? AND part = ?';
    const byVideo =
      'SELECT id, url_hash = ? AS sameHash FROM tasks INDEXED BY tasks_by_video WHERE video_id = ? AND variant = ? AND part = ?';
    const rows = videoId
      ? this.db.all<{ id: number; sameHash: number }>(byVideo, hash, videoId, variant, entryKey)
      : this.db.all<{ id: number; sameHash: number }>(byHash, hash, variant, entryKey);
    return rows
      .reverse()
      .flatMap(({ id, sameHash }) => this.select('WHERE id = ?', id).map((task) => ({ ...task, sameHash })));
  }

  sameVideo(archiveId: string, { id, variant }: Task): Task[] {
    return this.select(
      'INDEXED BY tasks_by_archive WHERE archive_id = ? AND variant = ? AND id <> ? ORDER BY id',
      archiveId,
      variant,
      id,
    );
  }

  /** In id order, read as they are used. */
  each(status?: Status): Iterable<Task> {
    return paged<Task>((last, limit) => this.page({ status, after: last?.id ?? 0, limit }));
  }

  /**
   * The ids of a selection, read as they are used. Those of a batch or a collection come whatever their status.
   * Links that were sent after `lastId` are left out, but not the entries that an earlier collection has given since.
   */
  idsOf(selection: Selection, statuses: Status[], lastId: number): Iterable<number> {
    const sql = `${selectIds(selection, statuses)} ORDER BY 1 LIMIT @limit`;
    const named = selection === 'all' ? {} : selection;
    return paged<number>((after = 0, limit) =>
      this.db.all<{ id: number }>(sql, { ...named, after, lastId, limit }).map(({ id }) => id),
    );
  }

  page({ status, after, limit }: { status?: Status; after: number; limit: number }): Task[] {
    return status
      ? this.select('WHERE status = ? AND id > ? ORDER BY id LIMIT ?', status, after, limit)
      : this.select('WHERE id > ? ORDER BY id LIMIT ?', after, limit);
  }

  /** One chunk of a site's failed and waiting tasks whose last failure is of these classes, and fell in the period. */
  failuresOnSite(
    site: string,
    classes: FailureClass[],
    period: { from: number; to: number },
    after: number,
  ): { id: number; class: FailureClass; message: string }[] {
    const sql = `SELECT id, error_class AS class, error_message AS message FROM tasks
      WHERE id > @after AND +site = @site AND +status IN ('failed', 'pending') AND updated_at BETWEEN @from AND @to
        AND error_class IN (SELECT value FROM json_each(@classes)) ORDER BY id LIMIT ${STEP_ROWS}`;
    return this.db.all(sql, { site, classes: JSON.stringify(classes), ...period, after });
  }

  /** A page of all tasks, of one status, or of those that failed in one way. */
  newest({
    status,
    failure,
    before,
    limit,
  }: {
    status?: Status;
    failure?: FailureClass;
    before: number;
    limit: number;
  }): Task[] {
    const ofStatus = status ? 'WHERE status = @status' : 'WHERE true';
    const rest = `${failure ? OF_FAILURE_CLASS : ofStatus} AND id < @before ORDER BY id DESC LIMIT @limit`;
    return this.select(rest, { status, failure, before, limit });
  }

  /** Tasks for the same link in any mode. */
  withLink({ hash }: Identity): Task[] {
    return this.select('INDEXED BY tasks_by_hash WHERE url_hash = ? ORDER BY id', hash);
  }

  pendingPage(offset: number, limit: number): Task[] {
    return this.select(
      `WHERE id IN (SELECT id FROM tasks WHERE status = 'pending' ORDER BY id LIMIT ? OFFSET ?) ORDER BY id`,
      limit,
      offset,
    );
  }

  inBatch(batch: number, role: Role, limit = -1, after = 0): Task[] {
    const [index, indexedRows] = role === 'own' ? ['', ''] : ['INDEXED BY batch_tasks_not_own', `AND role <> 'own'`];
    return this.select(
      `JOIN batch_tasks ${index} ON task_id = tasks.id WHERE batch_id = ? AND role = ? ${indexedRows} AND task_id > ?
       ORDER BY task_id LIMIT ?`,
      batch,
      role,
      after,
      limit,
    );
  }

  processingInBatch(batch: number): Task[] {
    return this.select(`WHERE status = 'processing' AND ${IN_BATCH} ORDER BY id`, { batch });
  }

  /** It searches the pending tasks, since most of a long batch may have finished. */
  firstPendingInBatch(batch: number): Task | undefined {
    const bound = (extreme: string): string => `(SELECT ${extreme}(task_id) FROM batch_tasks WHERE batch_id = @batch)`;
    return this.select(
      `INDEXED BY tasks_by_status WHERE status = 'pending' AND id BETWEEN ${bound('min')} AND ${bound('max')}
         AND ${IN_BATCH} ORDER BY id LIMIT 1`,
      { batch },
    )[0];
  }

  failureGroups(examples: number, batch?: number): FailureGroup[] {
    const failures = batch === undefined ? ALL_FAILURES : BATCH_FAILURES;
    const groups = this.db.all<Omit<FailureGroup, 'examples'>>(
      `SELECT class, count(*) AS count FROM (${failures}) GROUP BY 1 ORDER BY 2 DESC`,
      { batch },
    );
    const newest = `SELECT id FROM (${failures}) WHERE class = @class ORDER BY id DESC LIMIT @examples`;
    return groups.map((group) => ({
      ...group,
      examples: this.select(`WHERE id IN (${newest}) ORDER BY id DESC`, { batch, class: group.class, examples }),
    }));
  }

  private select(rest: string, ...parameters: Parameter[]): Task[] {
    return this.db
      .all<TaskRow>(`SELECT ${TASK_COLUMNS} FROM tasks ${rest}`, ...parameters)
      .map((row) => toTask(row, this.items));
  }
}

const selectFromLane = ({ batch, skipCrashProne }: Lane): string =>
  `SELECT id, site, next_attempt_at AS at, updated_at AS updatedAt, waits_for AS waitsFor
   FROM tasks INDEXED BY tasks_by_lane WHERE status = 'pending' AND priority = @priority
     ${batch === undefined ? '' : `AND ${IN_BATCH}`} ${skipCrashProne ? `AND crashes < ${CRASH_PRONE_CRASHES}` : ''}`;

function selectIds(selection: Selection, statuses: Status[]): string {
  if (selection === 'all' || 'status' in selection) {
    const withStatus = (status: Status): string =>
      `SELECT id FROM tasks WHERE status = '${status}' AND id > @after AND coalesce(root_id, id) <= @lastId`;
    return selection === 'all'
      ? statuses.map(withStatus).join(' UNION ')
      : `SELECT id FROM tasks WHERE status = @status AND id > @after AND id <= @lastId`;
  }
  if ('failure' in selection) return `SELECT id FROM tasks ${OF_FAILURE_CLASS} AND id > @after AND id <= @lastId`;
  if ('batch' in selection)
    return `SELECT task_id AS id FROM batch_tasks WHERE batch_id = @batch AND role = 'own' AND task_id > @after`;
  return 'SELECT id FROM tasks WHERE id = @id AND id > @after UNION SELECT id FROM tasks WHERE root_id = @id AND id > @after';
}
