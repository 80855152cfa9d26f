import type { FeedVersion } from '../attempt/feed-item.ts';
import type { Database, Parameter } from '../database/database.ts';
import { EntryStore } from './entries/entry-store.ts';
import { DEFAULT_OPTIONS, type SubscriptionOptions } from './options/options.ts';
import { LimitStore } from './retention/limit-store.ts';
import type { Subscription } from './subscription.ts';

type Row = Omit<Subscription, 'choices' | 'paused'> & { choices: string; paused: number };
type NewRow = Pick<Subscription, 'url' | 'mode' | 'choices' | 'title' | 'createdAt' | 'nextCheckAt'> & { hash: string };

const COLUMNS = `id, url, mode, choices, title, paused, created_at AS createdAt, checked_at AS checkedAt,
  listed_at AS listedAt, next_check_at AS nextCheckAt, review_at AS reviewAt, failures, error,
  (SELECT cause FROM limit_waits WHERE subscription_id = subscriptions.id) AS limitWait`;

export class SubscriptionStore {
  readonly entries: EntryStore;
  readonly limits: LimitStore;

  constructor(private readonly db: Database) {
    this.entries = new EntryStore(db);
    this.limits = new LimitStore(db);
  }

  all(): Subscription[] {
    return this.select('ORDER BY id');
  }

  get(id: number): Subscription | undefined {
    return this.select('AND id = ?', id)[0];
  }

  find(hash: string, mode: string): Subscription | undefined {
    return this.select('AND url_hash = ? AND mode = ?', hash, mode)[0];
  }

  /** The unpaused ones, soonest first. */
  upcoming(): Subscription[] {
    return this.select('AND NOT paused ORDER BY next_check_at');
  }

  add({ choices, ...row }: NewRow): number {
    return this.db.insert(
      `INSERT INTO subscriptions (url, url_hash, mode, choices, title, created_at, next_check_at)
       VALUES (@url, @hash, @mode, @choices, @title, @createdAt, @nextCheckAt)`,
      { ...row, choices: JSON.stringify(choices) },
    );
  }

  /** Changes only the given fields, so that it undoes nothing that another process has written. */
  update(id: number, change: Partial<Subscription>): void {
    this.db.transaction(() => {
      const before = this.get(id);
      if (!before) return;
      const { choices, paused, ...row } = { ...before, ...change };
      this.db.run(
        `UPDATE subscriptions SET mode = @mode, choices = @choices, title = @title, paused = @paused, checked_at = @checkedAt,
           listed_at = @listedAt, next_check_at = @nextCheckAt, review_at = @reviewAt, failures = @failures, error = @error
         WHERE id = @id`,
        { ...row, choices: JSON.stringify(choices), paused: Number(paused) },
      );
    });
  }

  feedVersionOf(id: number): FeedVersion | undefined {
    const row = this.db.get<{ version: string | null }>(
      'SELECT feed_version AS version FROM subscriptions WHERE id = ?',
      id,
    );
    return row?.version ? (JSON.parse(row.version) as FeedVersion) : undefined;
  }

  setFeedVersion(id: number, version: FeedVersion | undefined): void {
    this.db.run('UPDATE subscriptions SET feed_version = ? WHERE id = ?', version && JSON.stringify(version), id);
  }

  /** The account with which it is listed; '' once its list was seen signed out, and undefined before either. */
  listedWith(id: number): string | undefined {
    const sql = 'SELECT listed_with AS account FROM subscriptions WHERE id = ?';
    return this.db.get<{ account: string | null }>(sql, id)?.account ?? undefined;
  }

  setListedWith(id: number, account: string): void {
    this.db.run('UPDATE subscriptions SET listed_with = ? WHERE id = ?', account, id);
  }

  isFollowed(hash: string): boolean {
    return !!this.db.get('SELECT 1 FROM subscriptions WHERE url_hash = ?', hash);
  }

  /** Hides it from every other call, and gives up its hash, so that its link can be followed anew. */
  markRemoved(id: number): void {
    this.db.run('UPDATE subscriptions SET is_removed = 1, url_hash = id WHERE id = ?', id);
  }

  firstMarkedRemoved(): Pick<Subscription, 'id' | 'url'> | undefined {
    return this.db.get('SELECT id, url FROM subscriptions WHERE is_removed LIMIT 1');
  }

  remove(id: number): void {
    this.db.run('DELETE FROM subscriptions WHERE id = ?', id);
  }

  private select(rest: string, ...parameters: Parameter[]): Subscription[] {
    return this.db
      .all<Row>(`SELECT ${COLUMNS} FROM subscriptions WHERE NOT is_removed ${rest}`, ...parameters)
      .map((row) => ({
        ...row,
        choices: { ...DEFAULT_OPTIONS, ...(JSON.parse(row.choices) as Partial<SubscriptionOptions>) },
        paused: !!row.paused,
      }));
  }
}
