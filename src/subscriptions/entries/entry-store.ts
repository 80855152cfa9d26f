import type { Facts } from '../../attempt/filters.ts';
import type { Database } from '../../database/database.ts';
import { paged } from '../../database/paged.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { mapInSteps, pauseAfter, type Steps } from '../../utils/async/steps.ts';
import type { EntryState, SeenEntry } from './entry.ts';
import type { KnownEntry } from './recognize.ts';

type Flag = 'isOld' | 'isListed' | 'isFeedItem';
type Row = Omit<SeenEntry, Flag | 'facts'> & Record<Flag, number> & { facts: string };

/** The key of each stored entry, with the site's id for it. */
export type KnownKeys = Map<string, string | null>;

export interface ListedEntry {
  key: string;
  link: LinkToQueue;
  facts: Facts;
  isSignedAnew?: boolean;
}

export type NewEntry = ListedEntry & Pick<SeenEntry, 'isOld' | 'checkNumber' | 'rank' | 'list' | 'seenAt' | 'state'>;

/** The parts of a stored link that a feed may sign. */
const ADDRESSES = `'$.url', '$.position.fields.url', '$.position.fields.thumbnail', '$.position.feedItem'`;

/** What each subscription has seen. The trigger `entry_task_ended` records how an entry's task ended. */
export class EntryStore {
  constructor(private readonly db: Database) {}

  /** The entries that listings gave, in the order in which they were found. */
  all(subscriptionId: number): Steps<SeenEntry[]> {
    return this.select(subscriptionId, 'parent_id IS NULL');
  }

  /** The videos inside entries of several that are yet to be downloaded or announced. */
  *unfinishedInner(subscriptionId: number): Steps<SeenEntry[]> {
    const condition = `parent_id IS NOT NULL AND state IN ('open', 'failed', 'skipped', 'recovered')`;
    const sql = `SELECT 1 FROM subscription_entries INDEXED BY subscription_entries_inner WHERE subscription_id = ? AND ${condition}`;
    return this.db.get(sql, subscriptionId) ? yield* this.select(subscriptionId, condition) : [];
  }

  /** Whether the entry is still as it was read, which other work may have changed between two steps. */
  isUnchanged({ id, state, taskId }: SeenEntry): boolean {
    return !!this.db.get(
      'SELECT 1 FROM subscription_entries WHERE id = ? AND state = ? AND task_id IS ?',
      id,
      state,
      taskId,
    );
  }

  *keys(subscriptionId: number): Steps<KnownKeys> {
    const sql = `SELECT key, site_id AS siteId FROM subscription_entries
      WHERE subscription_id = ? AND key > ? AND parent_id IS NULL ORDER BY key LIMIT ?`;
    const rows = paged<Pick<KnownEntry, 'key' | 'siteId'>>((last, limit) =>
      this.db.all(sql, subscriptionId, last?.key ?? '', limit),
    );
    const keys: KnownKeys = new Map();
    yield* mapInSteps(rows, ({ key, siteId }) => keys.set(key, siteId));
    return keys;
  }

  known(subscriptionId: number, key: string): KnownEntry {
    const row = this.db.get<KnownEntry>(
      `SELECT key, site_id AS siteId, link ->> 'url' AS url, link ->> 'knownAs' AS knownAs, link ->> 'title' AS title,
         state IN ('done', 'recovered', 'queued') AS isFetched
       FROM subscription_entries WHERE subscription_id = ? AND key = ?`,
      subscriptionId,
      key,
    );
    if (!row) throw new Error(`Subscription ${subscriptionId} has no entry ${key}`);
    return row;
  }

  setSiteId(subscriptionId: number, key: string, siteId: string): void {
    const sql = 'UPDATE subscription_entries SET site_id = ? WHERE subscription_id = ? AND key = ?';
    this.db.run(sql, siteId, subscriptionId, key);
  }

  /** An entry's task has turned out to be a collection. Those of its tasks that have not ended are followed one by one. */
  addInner(collectionTaskId: number, taskIds: number[]): void {
    this.db.run(
      `INSERT INTO subscription_entries (subscription_id, key, parent_id, is_old, check_number, rank, seen_at, state, task_id, facts, link)
       SELECT entry.subscription_id, 'inner ' || coalesce(parent_id, entry.id) || ' ' || tasks.id, coalesce(parent_id, entry.id),
         is_old, check_number, entry.rank, seen_at, 'queued', tasks.id, json_patch('{}', json_object('title', title)),
         json_patch('{}', json_object('url', url, 'title', title, 'entryKey', nullif(part, ''), 'position', json(place)))
       FROM subscription_entries AS entry CROSS JOIN json_each(@taskIds) AS ids CROSS JOIN tasks ON tasks.id = ids.value
       WHERE entry.task_id = @collectionTaskId AND +status IN ('pending', 'processing') ON CONFLICT DO NOTHING`,
      { collectionTaskId, taskIds: JSON.stringify(taskIds) },
    );
  }

  taskIdOf(id: number): number | null {
    const sql = 'SELECT task_id AS taskId FROM subscription_entries WHERE id = ?';
    return this.db.get<{ taskId: number | null }>(sql, id)?.taskId ?? null;
  }

  /** The number of the last check that found something. */
  lastCheckNumber(subscriptionId: number): number {
    const sql = 'SELECT max(check_number) AS number FROM subscription_entries WHERE subscription_id = ?';
    return this.db.get<{ number: number | null }>(sql, subscriptionId)?.number ?? 0;
  }

  linkOf(id: number): LinkToQueue {
    const row = this.db.get<{ link: string }>('SELECT link FROM subscription_entries WHERE id = ?', id);
    if (!row) throw new Error(`There is no subscription entry ${id}`);
    return JSON.parse(row.link) as LinkToQueue;
  }

  /** Whether the task was queued for an entry that was there before subscribing. */
  isBacklog(subscriptionId: number, taskId: number): boolean {
    const sql = `SELECT 1 FROM subscription_entries INDEXED BY subscription_entries_by_task
      WHERE task_id = ? AND subscription_id = ? AND is_old`;
    return !!this.db.get(sql, taskId, subscriptionId);
  }

  /** Those whose tasks have not started, and serve no other entry. */
  withUnstartedTasks(subscriptionId: number): Set<number> {
    const rows = this.db.all<{ id: number }>(
      `SELECT entry.id FROM subscription_entries AS entry CROSS JOIN tasks ON tasks.id = entry.task_id
       WHERE entry.subscription_id = @subscriptionId AND state = 'queued'
         AND tasks.subscription_id = @subscriptionId AND tasks.status = 'pending'
         AND NOT EXISTS (SELECT 1 FROM subscription_entries WHERE task_id = entry.task_id AND id <> entry.id)`,
      { subscriptionId },
    );
    return new Set(rows.map(({ id }) => id));
  }

  add(subscriptionId: number, { key, link, facts, isOld, checkNumber, rank, list, seenAt, state }: NewEntry): void {
    this.db.run(
      `INSERT INTO subscription_entries (subscription_id, key, is_old, check_number, rank, list, seen_at, state, facts, link)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`,
      subscriptionId,
      key,
      Number(isOld),
      checkNumber,
      rank,
      list,
      seenAt,
      state,
      JSON.stringify(facts),
      JSON.stringify(link),
    );
  }

  /**
   * Takes over what a later listing says, unless that is only a new signature. A failed entry that has been opened to
   * everybody starts its retries anew.
   */
  refresh(subscriptionId: number, { key, link, facts, isSignedAnew }: ListedEntry): void {
    const hasOtherLink = isSignedAnew
      ? `json_remove(link, ${ADDRESSES}) <> json_remove(@link, ${ADDRESSES})`
      : 'link <> @link';
    this.db.run(
      `UPDATE subscription_entries SET facts = @facts, link = @link, is_listed = 1,
         state = iif(state = 'failed' AND facts ->> 'isRestricted' AND NOT @isRestricted, 'open', state)
       WHERE subscription_id = @subscriptionId AND key = @key AND state <> 'done'
         AND (facts <> @facts OR ${hasOtherLink} OR NOT is_listed)`,
      {
        subscriptionId,
        key,
        facts: JSON.stringify(facts),
        link: JSON.stringify(link),
        isRestricted: Number(facts.isRestricted ?? false),
      },
    );
  }

  setLink(id: number, link: LinkToQueue): void {
    const sql = 'UPDATE subscription_entries SET link = @link WHERE id = @id AND link <> @link';
    this.db.run(sql, { id, link: JSON.stringify(link) });
  }

  /** Returns how many were removed. */
  removeSome(subscriptionId: number, limit: number): number {
    const removeFrom = (table: string): number =>
      this.db.run(
        `DELETE FROM ${table} WHERE subscription_id = @subscriptionId
           AND key IN (SELECT key FROM ${table} WHERE subscription_id = @subscriptionId LIMIT @limit)`,
        { subscriptionId, limit },
      );
    return removeFrom('subscription_entries') + removeFrom('subscription_items');
  }

  markUnlisted(subscriptionId: number, keys: string[]): void {
    this.db.run(
      `UPDATE subscription_entries SET is_listed = 0
       WHERE subscription_id = ? AND is_listed AND key IN (SELECT value FROM json_each(?))`,
      subscriptionId,
      JSON.stringify(keys),
    );
  }

  setState(id: number, state: EntryState, taskId: number | null): void {
    this.db.run(
      `UPDATE subscription_entries SET retries = retries + (state = 'failed'), state = ?, task_id = ?, reason = NULL WHERE id = ?`,
      state,
      taskId,
      id,
    );
  }

  /** A subscription's filter has turned a task down after extraction. With these facts its entries can be judged again. */
  reopenWithFacts(taskId: number, facts: Facts): void {
    const sql = `UPDATE subscription_entries SET state = 'open', reason = NULL, extracted_facts = ? WHERE task_id = ?`;
    this.db.run(sql, JSON.stringify(facts), taskId);
  }

  /** Gives the entries that failed, were cancelled, or that YTDLP_ARGS turned down, another chance. */
  reopenUnfetched(subscriptionId: number): void {
    this.db.run(
      `UPDATE subscription_entries SET state = 'open', retries = 0, first_failed_at = NULL
       WHERE subscription_id = ? AND state IN ('failed', 'cancelled', 'skipped') AND is_listed`,
      subscriptionId,
    );
  }

  countCheck(subscriptionId: number): void {
    const sql = `UPDATE subscription_entries SET checks_since_failure = checks_since_failure + 1
      WHERE subscription_id = ? AND state = 'failed'`;
    this.db.run(sql, subscriptionId);
  }

  /** After a clock that ran ahead has been put right. */
  clampTimes(subscriptionId: number, now: number): void {
    this.db.run(
      `UPDATE subscription_entries
       SET seen_at = min(seen_at, @now), failed_at = min(failed_at, @now), first_failed_at = min(first_failed_at, @now)
       WHERE subscription_id = @subscriptionId AND (seen_at > @now OR failed_at > @now)`,
      { subscriptionId, now },
    );
  }

  /** The keys that release 1.0.0 stored and that no listing has had since, and whether each was queued. */
  releasedKeys(subscriptionId: number): { key: string; queued: number }[] {
    return this.db.all('SELECT key, queued FROM subscription_items WHERE subscription_id = ?', subscriptionId);
  }

  removeReleasedKeys(subscriptionId: number, keys: string[]): void {
    const sql = 'DELETE FROM subscription_items WHERE subscription_id = ? AND key IN (SELECT value FROM json_each(?))';
    this.db.run(sql, subscriptionId, JSON.stringify(keys));
  }

  private *select(subscriptionId: number, condition: string): Steps<SeenEntry[]> {
    const sql = `SELECT id, key, is_old AS isOld, rank, list, seen_at AS seenAt, is_listed AS isListed, state, task_id AS taskId,
        reason, error_class AS errorClass, first_failed_at AS firstFailedAt, failed_at AS failedAt, retries,
        checks_since_failure AS checksSinceFailure, json_patch(facts, extracted_facts) AS facts,
        check_number AS checkNumber, (SELECT upload_date FROM items WHERE items.id = task_id) AS uploadDate,
        link -> '$.position.feedItem' IS NOT NULL AS isFeedItem, parent_id AS parentId
      FROM subscription_entries WHERE subscription_id = ? AND key > ? AND ${condition} ORDER BY key LIMIT ?`;
    const rows = paged<Row>((last, limit) => this.db.all(sql, subscriptionId, last?.key ?? '', limit));
    const entries = yield* mapInSteps(rows, (row) => ({
      ...row,
      isOld: !!row.isOld,
      isListed: !!row.isListed,
      isFeedItem: !!row.isFeedItem,
      facts: JSON.parse(row.facts) as Facts,
    }));
    entries.sort((a, b) => a.id - b.id);
    yield* pauseAfter(entries.length);
    return entries;
  }
}
