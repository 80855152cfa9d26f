import type { Database } from '../database/database.ts';
import { newSecret } from './secrets.ts';

/** The secrets of podcast feeds. A subscription id of null stands for the audio that was sent by hand. */
export class PodcastStore {
  constructor(private readonly db: Database) {}

  /** The secret is made when it is first asked for. */
  secretOf(subscriptionId: number | null): string {
    return this.db.durably(() => {
      const sql = 'SELECT secret FROM podcast_feeds WHERE subscription_id IS ?';
      const secret = this.db.get<{ secret: string }>(sql, subscriptionId)?.secret ?? newSecret();
      this.db.run('INSERT OR IGNORE INTO podcast_feeds VALUES (?, ?)', secret, subscriptionId);
      return secret;
    });
  }

  find(secret: string): { subscriptionId: number | null } | undefined {
    return this.db.get('SELECT subscription_id AS subscriptionId FROM podcast_feeds WHERE secret = ?', secret);
  }

  revoke(subscriptionId: number | null): void {
    this.db.durably(() => this.db.run('DELETE FROM podcast_feeds WHERE subscription_id IS ?', subscriptionId));
  }

  /** The ids of a feed's items up to `lastId`, newest first. */
  itemIds(subscriptionId: number | null, limit: number, lastId = Number.MAX_SAFE_INTEGER): number[] {
    const source =
      subscriptionId === null
        ? `INDEXED BY items_audio_by_hand WHERE subscription_id IS NULL AND mode LIKE 'audio%'`
        : 'WHERE subscription_id = @subscriptionId';
    const sql = `SELECT id FROM items ${source} AND id <= @lastId ORDER BY id DESC LIMIT @limit`;
    return this.db.all<{ id: number }>(sql, { subscriptionId, lastId, limit }).map(({ id }) => id);
  }
}
