import type { Database } from '../../database/database.ts';
import { paged } from '../../database/paged.ts';
import { mapInSteps, type Steps } from '../../utils/async/steps.ts';
import type { LimitWait } from '../subscription.ts';
import type { Place } from './limits.ts';

interface RequestedRow extends Record<'isOld' | 'isProtected' | 'wasRestored', number> {
  id: number;
  /** The same for all the parts of one broadcast. */
  placeKey: string;
  uploadDate: string | null;
  finishedAt: number;
  checkNumber: number | null;
  rank: number;
  publishedAt: number | null;
  publishedBy: number | null;
}

/** What the limits of subscriptions apply to, and which of them wait. */
export class LimitStore {
  constructor(private readonly db: Database) {}

  /** The items that a subscription has asked for, whoever fetched them. */
  *placesOf(subscriptionId: number): Steps<Place[]> {
    const sql = `SELECT items.id, iif(kind = 'live', url_hash || entry_key, items.id) AS placeKey, upload_date AS uploadDate,
         finished_at AS finishedAt, was_restored AS wasRestored, coalesce(min(is_old), 0) AS isOld,
         check_number AS checkNumber, coalesce(entry.rank, 0) AS rank,
         json_patch(facts, extracted_facts) ->> 'publishedAt' AS publishedAt, facts ->> 'publishedBy' AS publishedBy,
         pinned OR EXISTS (SELECT 1 FROM item_requests WHERE item_id = items.id AND subscription_id = 0) AS isProtected
       FROM item_requests AS request JOIN items ON items.id = item_id
       LEFT JOIN subscription_entries AS entry INDEXED BY subscription_entries_by_task
         ON entry.task_id = entry_task_id AND entry.subscription_id = request.subscription_id
       WHERE request.subscription_id = ? AND item_id > ? GROUP BY item_id ORDER BY item_id LIMIT ?`;
    const rows = paged<RequestedRow>((last, limit) => this.db.all(sql, subscriptionId, last?.id ?? 0, limit));
    const places = new Map<string, Place>();
    let lastCheck = 0;
    yield* mapInSteps(rows, (row) => {
      lastCheck = Math.max(lastCheck, row.checkNumber ?? 0);
      const firstPart = places.get(row.placeKey);
      places.set(row.placeKey, firstPart ? withPart(firstPart, row) : toPlace(row, lastCheck));
    });
    return [...places.values()];
  }

  /** A wait that only an admin can end is not replaced by one that ends by itself. */
  beginWait(subscriptionId: number, { cause, until }: LimitWait): void {
    const sql = `INSERT INTO limit_waits VALUES (?, ?, ?) ON CONFLICT DO UPDATE
      SET cause = excluded.cause, until = excluded.until WHERE until IS NOT NULL`;
    this.db.run(sql, subscriptionId, cause, until);
  }

  endWaitsBy(steadyTime: number): void {
    // Reading first spares the write lock.
    const where = 'FROM limit_waits WHERE until <= ?';
    if (this.db.get(`SELECT 1 ${where}`, steadyTime)) this.db.run(`DELETE ${where}`, steadyTime);
  }

  endWait(subscriptionId: number): void {
    this.db.run('DELETE FROM limit_waits WHERE subscription_id = ?', subscriptionId);
  }
}

/** An item that no entry names any more counts as found by the last check before its download. */
const toPlace = (row: RequestedRow, lastCheck: number): Place => ({
  itemIds: [row.id],
  isOld: !!row.isOld,
  checkNumber: row.checkNumber ?? lastCheck,
  rank: row.rank,
  facts: { publishedAt: row.publishedAt ?? undefined, publishedBy: row.publishedBy ?? undefined },
  uploadDate: row.uploadDate,
  finishedAt: row.finishedAt,
  isProtected: !!row.isProtected,
  wasRestored: !!row.wasRestored,
});

const withPart = (place: Place, part: RequestedRow): Place => ({
  ...place,
  itemIds: [...place.itemIds, part.id],
  finishedAt: Math.max(place.finishedAt, part.finishedAt),
  isProtected: place.isProtected || !!part.isProtected,
  wasRestored: place.wasRestored && !!part.wasRestored,
});
