import type { Database } from '../../database/database.ts';
import type { Payloads, Recipient } from './announcement.ts';

export const MAX_WAITING = 10_000;

export interface Announcement<To extends Recipient> {
  id: number;
  payload: Payloads[To];
  addedAt: number;
  failures: number;
}

/** What other programs have yet to be told, oldest first. */
export class AnnouncementStore {
  constructor(private readonly db: Database) {}

  /** Returns how many older ones were dropped to stay within the limit. */
  add<To extends Recipient>(recipient: To, payload: Payloads[To], now: number): number {
    const sql = 'INSERT INTO announcements (recipient, payload, added_at) VALUES (?, ?, ?)';
    this.db.run(sql, recipient, JSON.stringify(payload), now);
    return this.db.run(
      `DELETE FROM announcements WHERE id IN (SELECT id FROM announcements WHERE recipient = ? ORDER BY id DESC LIMIT -1 OFFSET ?)`,
      recipient,
      MAX_WAITING,
    );
  }

  /** One that failed in the future is due too, since the clock has been set back. */
  due<To extends Recipient>(recipient: To, now: number, limit: number): Announcement<To>[] {
    const rows = this.db.all<Omit<Announcement<To>, 'payload'> & { payload: string }>(
      `SELECT id, payload, added_at AS addedAt, failures FROM announcements
       WHERE recipient = @recipient AND (retry_at IS NULL OR retry_at <= @now OR failed_at > @now) ORDER BY id LIMIT @limit`,
      { recipient, now, limit },
    );
    return rows.map((row) => ({ ...row, payload: JSON.parse(row.payload) as Payloads[To] }));
  }

  count(recipient: Recipient): number {
    const sql = 'SELECT count(*) AS count FROM announcements WHERE recipient = ?';
    return this.db.get<{ count: number }>(sql, recipient)?.count ?? 0;
  }

  postpone(id: number, now: number, seconds: number): void {
    const sql = 'UPDATE announcements SET failures = failures + 1, failed_at = ?, retry_at = ? WHERE id = ?';
    this.db.run(sql, now, now + seconds, id);
  }

  remove(id: number): void {
    this.db.run('DELETE FROM announcements WHERE id = ?', id);
  }
}
