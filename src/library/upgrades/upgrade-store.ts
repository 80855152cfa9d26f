import type { Picture, Withheld } from '../../attempt/upgrade.ts';
import type { Database } from '../../database/database.ts';

export interface UpgradeRetry {
  itemId: number;
  tries: number;
}

/** What is known of each item's quality, and when the service next tries for a better one. */
export class UpgradeStore {
  constructor(private readonly db: Database) {}

  setPicture(id: number, picture: Picture | undefined): void {
    this.db.run('UPDATE items SET width = ?, height = ? WHERE id = ?', picture?.width, picture?.height, id);
  }

  setWithheld(id: number, withheld: Withheld | undefined, warnings: string[]): void {
    const sql = 'UPDATE items SET withheld = ?, warnings = ? WHERE id = ?';
    this.db.run(sql, withheld?.quality, JSON.stringify(warnings), id);
  }

  setMode(id: number, mode: string): void {
    this.db.run('UPDATE items SET mode = ? WHERE id = ?', mode, id);
  }

  setUpgradedVariant(id: number, variant: string): void {
    this.db.run('UPDATE items SET upgraded_variant = nullif(?, variant) WHERE id = ?', variant, id);
  }

  /** How many of a batch's downloads wait for another try. */
  countWithheld(batchId: number): number {
    const sql = `SELECT count(*) AS count FROM upgrade_retries CROSS JOIN batch_tasks ON task_id = item_id
      WHERE batch_id = ? AND role = 'own'`;
    return this.db.get<{ count: number }>(sql, batchId)?.count ?? 0;
  }

  scheduleRetry({ itemId, tries }: UpgradeRetry, dueAt: number | undefined, ytdlp: string): void {
    this.db.run('INSERT OR REPLACE INTO upgrade_retries VALUES (?, ?, ?, ?)', itemId, tries, dueAt, ytdlp);
  }

  endRetries(itemId: number): void {
    this.db.run('DELETE FROM upgrade_retries WHERE item_id = ?', itemId);
  }

  hasRetries(): boolean {
    return !!this.db.get('SELECT 1 FROM upgrade_retries');
  }

  /** Those that are due, or were last tried with an older yt-dlp. A time after `latest` shows that the clock was set back. */
  dueRetries(when: { now: number; latest: number; ytdlp: string }, limit: number): UpgradeRetry[] {
    const sql = `SELECT item_id AS itemId, tries FROM upgrade_retries
      WHERE due_at <= @now OR due_at > @latest OR ytdlp < @ytdlp ORDER BY item_id LIMIT @limit`;
    return this.db.all(sql, { ...when, limit });
  }
}
