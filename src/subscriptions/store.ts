import type { Database } from '../database/database.ts';
import type { Subscription } from './subscription.ts';

const SELECT = `SELECT id, url, mode, title, paused, wants_backlog AS wantsBacklog,
  checked_at AS checkedAt, next_check_at AS nextCheckAt, failures, error FROM subscriptions`;

export class SubscriptionStore {
  constructor(private readonly db: Database) {}

  all(): Subscription[] {
    return this.db.all(`${SELECT} ORDER BY id`);
  }

  get(id: number): Subscription | undefined {
    return this.db.get(`${SELECT} WHERE id = ?`, id);
  }

  find(hash: string, mode: string): Subscription | undefined {
    return this.db.get(`${SELECT} WHERE url_hash = ? AND mode = ?`, hash, mode);
  }

  /** The unpaused ones, soonest first. */
  upcoming(): Subscription[] {
    return this.db.all(`${SELECT} WHERE NOT paused ORDER BY next_check_at`);
  }

  add(url: string, hash: string, mode: string, nextCheckAt: number): number {
    return this.db.insert(
      'INSERT INTO subscriptions (url, url_hash, mode, next_check_at) VALUES (?, ?, ?, ?)',
      url,
      hash,
      mode,
      nextCheckAt,
    );
  }

  save({ id, title, paused, wantsBacklog, checkedAt, nextCheckAt, failures, error }: Subscription): void {
    const sql =
      'UPDATE subscriptions SET title = ?, paused = ?, wants_backlog = ?, checked_at = ?, next_check_at = ?, failures = ?, error = ? WHERE id = ?';
    this.db.run(sql, title, paused, wantsBacklog, checkedAt, nextCheckAt, failures, error, id);
  }

  remove(id: number): void {
    this.db.run('DELETE FROM subscriptions WHERE id = ?', id);
  }

  /** Each entry that has been seen, and whether it was queued. */
  seenEntries(id: number): Map<string, boolean> {
    const rows = this.db.all<{ key: string; queued: number }>(
      'SELECT key, queued FROM subscription_items WHERE subscription_id = ?',
      id,
    );
    return new Map(rows.map(({ key, queued }) => [key, !!queued]));
  }

  remember(id: number, keys: string[], queued: boolean): void {
    this.db.run(
      'INSERT OR REPLACE INTO subscription_items SELECT ?, value, ? FROM json_each(?)',
      id,
      Number(queued),
      JSON.stringify(keys),
    );
  }
}
