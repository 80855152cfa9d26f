import type { FeedItem } from '../../attempt/feed-item.ts';
import type { Database } from '../../database/database.ts';

export interface KnownFeedItem extends FeedItem {
  id: number;
  firstUrl: string;
  /** An earlier item of the feed had `firstUrl` too. */
  reusesAddress: boolean;
}

/** The items of each feed, as they were last listed. */
export class FeedStore {
  constructor(private readonly db: Database) {}

  /** Newest first. */
  itemsOf(feedHash: string): KnownFeedItem[] {
    const rows = this.db.all<{ id: number; firstUrl: string; reusesAddress: number; item: string }>(
      'SELECT id, first_url AS firstUrl, reuses_address AS reusesAddress, item FROM feed_items WHERE feed_hash = ? ORDER BY id DESC',
      feedHash,
    );
    return rows.map(({ item, ...row }) => ({
      ...(JSON.parse(item) as FeedItem),
      ...row,
      reusesAddress: !!row.reusesAddress,
    }));
  }

  add(feedHash: string, item: FeedItem, reusesAddress: boolean): KnownFeedItem {
    const sql = 'INSERT INTO feed_items (feed_hash, first_url, reuses_address, item) VALUES (?, ?, ?, ?)';
    const id = this.db.insert(sql, feedHash, item.url, Number(reusesAddress), JSON.stringify(item));
    return { ...item, id, firstUrl: item.url, reusesAddress };
  }

  update(id: number, item: FeedItem): void {
    this.db.run('UPDATE feed_items SET item = @item WHERE id = @id AND item <> @item', {
      id,
      item: JSON.stringify(item),
    });
  }
}
